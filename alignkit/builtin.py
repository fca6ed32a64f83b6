"""The core's own parts, registered as any plugin's are."""

from typing import Any

from alignkit.backends.backend import NumpyBackend
from alignkit.backends.sampler import Backtracking
from alignkit.discovery.hooks import hookimpl
from alignkit.model.ends import EachEnd, FreeEnds, InteriorEnds
from alignkit.model.gaps import AffineGaps
from alignkit.model.recursion import Canonical

_COMMANDS = ("align", "batch", "evaluate", "plugins", "reliability", "sample", "subopt")


@hookimpl
def alignkit_gaps() -> dict[str, Any]:
    return {"affine": AffineGaps}


@hookimpl
def alignkit_end_gaps() -> dict[str, Any]:
    return {"free": FreeEnds(), "interior": InteriorEnds(), "each": EachEnd}


@hookimpl
def alignkit_recursions() -> dict[str, Any]:
    return {"canonical": Canonical()}


@hookimpl
def alignkit_samplers() -> dict[str, Any]:
    return {"backtracking": Backtracking()}


@hookimpl
def alignkit_backends() -> dict[str, Any]:
    return {"numpy": NumpyBackend()}


@hookimpl
def alignkit_facts() -> dict[str, Any]:
    return {name: f"alignkit.io.facts:{name}_fact" for name in ("relatedness", "translation")}


@hookimpl
def alignkit_commands() -> dict[str, Any]:
    return {name: f"alignkit.cli.{name}:{name}" for name in _COMMANDS}
