"""`alignkit evaluate`: accuracy against reference alignments or structures."""

import contextlib
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click

import alignkit
from alignkit.aligner import Aligner
from alignkit.cli.inputs import unpack_option
from alignkit.cli.options import Command, model_options
from alignkit.cli.output import format_among, output_stream
from alignkit.cli.progress import progress_bar
from alignkit.cli.supplied import supplied_alignment
from alignkit.support.errors import OptionError, probability
from alignkit.support.text import json_text

_PAIRS, _CONFIDENT = 100, 0.5
_FOR_REFERENCES, _FOR_STRUCTURES = ("pairs", "seed", "plot"), ("chain_a", "chain_b", "confident")


@click.command(cls=Command)
@click.argument("files", nargs=-1, required=True, metavar="REFERENCE... | STRUCTURE STRUCTURE")
@click.option("--given", metavar="FILE", help="Judge this alignment in place of the model's own.")
@click.option(
    "--pairs",
    type=click.IntRange(1),
    metavar="N",
    help=f"Draw at most so many pairs of sequences from each reference. [default: {_PAIRS}]",
)
@click.option(
    "--seed",
    type=click.IntRange(0),
    metavar="N",
    help="The seed for drawing those pairs. [default: 0]",
)
@click.option("--plot", metavar="FILE", help="Draw the reliability diagram: PNG, SVG or PDF.")
@click.option(
    "-a", "--chain-a", metavar="ID", help="The chain of the first structure. [default: its first]"
)
@click.option(
    "-b", "--chain-b", metavar="ID", help="The chain of the second structure. [default: its first]"
)
@click.option(
    "--confident",
    metavar="P",
    help=f"Superpose the pairs above this probability too. [default: {_CONFIDENT}]",
)
@click.option(
    "-o", "--output", metavar="FILE", help="Write to this file. [default: standard output]"
)
@click.option(
    "--format",
    "format_name",
    type=click.Choice(["text", "json"]),
    help="Write a report to read, or JSON. [default: json for a file ending in .json, else text]",
)
@unpack_option
@model_options
def evaluate(
    files: tuple[str, ...],
    given: str | None,
    output: str | None,
    format_name: str | None,
    options: dict[str, Any],
    **flags: Any,
) -> None:
    """Measure accuracy against reference alignments or structures.

    A reference is an alignment whose trusted residues are in upper case, or a folder of them.
    Two PDB or mmCIF files are aligned by sequence, and judged by how well the pairs superpose.
    """
    from alignkit.analysis.evaluation.structures import is_structure
    from alignkit.analysis.evaluation.text import accuracy_text, superposition_text

    structural = any(map(is_structure, files))
    if structural and not (len(files) == 2 and all(map(is_structure, files))):
        raise click.UsageError("give exactly two structures, or else reference alignments")
    flags = {name: value for name, value in flags.items() if value is not None}
    for name in _FOR_REFERENCES if structural else _FOR_STRUCTURES:
        if name in flags:
            raise OptionError(
                name, f"applies only to {'references' if structural else 'structures'}"
            )
    if output and "plot" in flags and Path(output).resolve() == Path(flags["plot"]).resolve():
        raise OptionError("plot", "and --output name the same file")
    measure, as_text = (
        (_by_structures, superposition_text) if structural else (_by_references, accuracy_text)
    )
    as_json = (format_name or format_among(output, {".txt": "text", ".json": "json"})) == "json"
    if options.get("translate"):
        raise OptionError("translate", "does not apply here: evaluate the proteins")
    aligner = Aligner(**options)
    with output_stream(output) as stream:
        with progress_bar():
            found = measure(files, aligner, given, **flags)
        header = {"format": "alignkit.evaluation", "version": 1, "alignkit": alignkit.__version__}
        found = header | {"given": given} | found
        stream.write((json_text(found) if as_json else as_text(found)).encode() + b"\n")


def _by_references(
    files: Sequence[str],
    aligner: Aligner,
    given: str | None,
    pairs: int = _PAIRS,
    seed: int = 0,
    plot: str | None = None,
) -> dict[str, Any]:
    from alignkit.analysis.evaluation.accuracy import Evaluation, evaluate
    from alignkit.analysis.evaluation.references import read_families, read_other_alignment

    kind = Path(plot or "").suffix[1:].lower()
    if plot is not None and kind not in ("png", "svg", "pdf"):
        raise OptionError("plot", f"must end in .png, .svg or .pdf, not {plot!r}")
    families, other = read_families(*files), None
    if given is not None:
        if len(families) > 1:
            raise OptionError("given", f"is judged by one reference, not {len(families)}")
        families[0], other = read_other_alignment(given, families[0])
    references = [found for family in families for found in family.references(pairs, seed)]
    with output_stream(plot, binary=True) if plot else contextlib.nullcontext() as picture:
        if other is None:
            evaluation = evaluate(references, aligner)
        else:
            traces = (other.aligned(*couple) for couple in families[0].couples(pairs, seed))
            evaluation = Evaluation.of(
                (found, trace, aligner.ensemble(found.a, found.b).alignment(trace).confidence)
                for found, trace in zip(references, traces, strict=True)
            )
        if picture:
            evaluation.diagram().savefig(picture, format=kind)
    models = (aligner.model(found.a, found.b).describe() for found in references)
    report = {"models": list({str(x): x for x in models}.values()), **evaluation.report()}
    if other is not None and len(other.rows) > 2:
        sp, tc = families[0].scores(other)
        report["multiple"] = {"rows": len(other.rows), "sp": sp, "tc": tc}
    return report


def _by_structures(
    files: Sequence[str],
    aligner: Aligner,
    given: str | None,
    chain_a: str | None = None,
    chain_b: str | None = None,
    confident: Any = _CONFIDENT,
) -> dict[str, Any]:
    from alignkit.analysis.evaluation.structures import read_chain, superpose

    least = probability("confident", confident)
    a, b = read_chain(files[0], chain_a), read_chain(files[1], chain_b)
    ensemble = aligner.ensemble(a.record, b.record)
    alignment = ensemble.mea() if given is None else supplied_alignment("given", given, ensemble)
    sure = alignment.confidence > least
    kinds = {
        "all": alignment.pairs,
        "confident": alignment.pairs[sure],
        "doubtful": alignment.pairs[~sure],
    }
    return {
        "models": [ensemble.model.describe()],
        "a": {"name": a.record.name, "length": len(a.record)},
        "b": {"name": b.record.name, "length": len(b.record)},
        "identity": alignment.identity,
        "confident": least,
        "superposition": {
            kind: {
                "pairs": len(pairs),
                "rmsd": superpose(a.coordinates[pairs[:, 0]], b.coordinates[pairs[:, 1]]),
            }
            for kind, pairs in kinds.items()
        },
    }
