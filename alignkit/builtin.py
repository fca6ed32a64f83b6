"""The core's own parts, registered as any plugin's are."""

from alignkit.discovery.hooks import hookimpl

_COMMANDS = {
    "align": "Align two sequences, with a probability on every column.",
    "batch": "Align many pairs, and give a row for each.",
    "evaluate": "Measure accuracy against reference alignments or structures.",
    "plugins": "List what plugins have registered, or verify the backends.",
    "reliability": "Say which regions of an alignment can be relied on.",
    "sample": "Draw alignments at random, each with its probability.",
    "subopt": "List good alternatives to the optimal alignment.",
}


@hookimpl
def alignkit_gaps() -> dict[str, str]:
    return {"affine": "alignkit.model.gaps:AffineGaps"}


@hookimpl
def alignkit_end_gaps() -> dict[str, str]:
    classes = {"free": "FreeEnds", "interior": "InteriorEnds", "each": "EachEnd"}
    return {name: f"alignkit.model.ends:{kind}" for name, kind in classes.items()}


@hookimpl
def alignkit_recursions() -> dict[str, str]:
    return {"canonical": "alignkit.model.recursion:Canonical"}


@hookimpl
def alignkit_samplers() -> dict[str, str]:
    return {"backtracking": "alignkit.backends.sampler:Backtracking"}


@hookimpl
def alignkit_backends() -> dict[str, str]:
    return {"numpy": "alignkit.backends.backend:NumpyBackend"}


@hookimpl
def alignkit_facts() -> dict[str, str]:
    names = "band", "relatedness", "translation"
    return {name: f"alignkit.io.facts:{name}_fact" for name in names}


@hookimpl
def alignkit_commands() -> dict[str, tuple[str, str]]:
    return {name: (f"alignkit.cli.{name}:{name}", line) for name, line in _COMMANDS.items()}
