"""`alignkit msa`."""

import contextlib
import itertools
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import click

from alignkit import read_records
from alignkit.cli import Command, model_options, output_stream, progress_bar, unpack_option
from alignkit.io import read_alignment
from alignkit.plugin import OptionError, default_threads, probability, warn
from alignkit_msa import aligning, text
from alignkit_msa.formats import choose_format, write_lines
from alignkit_msa.result import MultipleAlignment
from alignkit_msa.views import listing

_NUMBER = "@"


@click.command(cls=Command)
@click.argument("files", nargs=-1, metavar="FILE...")
@click.option(
    "-o", "--output", metavar="FILE", help="Write to this file. [default: standard output]"
)
@click.option(
    "--format",
    "format_name",
    metavar="NAME",
    help="The output format: fasta, clustal, phylip, a2m, stockholm, parquet, html, png, svg or "
    "pdf. [default: by the file's extension, else fasta]",
)
@click.option("--trim", metavar="P", help="Drop the columns whose confidence is under this.")
@click.option(
    "--column-map",
    metavar="FILE",
    help="Also write a table of each column's confidence, and its number after trimming.",
)
@click.option(
    "--add-to",
    "given",
    metavar="ALIGNMENT",
    help="Add the sequences to this alignment, which stays as it is.",
)
@click.option(
    "--replicates",
    metavar="N",
    type=click.IntRange(1),
    help=f"Write so many alternative alignments. {_NUMBER} in a file's name stands for the number.",
)
@click.option(
    "--seed", metavar="N", type=click.IntRange(0), help="The seed of the replicates. [default: 0]"
)
@click.option(
    "--threads",
    metavar="N",
    type=click.IntRange(1),
    help="Threads to run on; the alignment stays the same. [default: the cores allowed]",
)
@click.option("--scheduler", metavar="ADDRESS", help="Compare the pairs on this Dask cluster.")
@unpack_option
@model_options
def msa(
    files: Sequence[str],
    output: str | None,
    format_name: str | None,
    trim: str | None,
    column_map: str | None,
    given: str | None,
    replicates: int | None,
    seed: int | None,
    threads: int | None,
    scheduler: str | None,
    options: dict[str, Any],
) -> None:
    """Align many sequences, with a confidence on every residue.

    The formats stockholm, parquet and html, and the pictures, show the confidence. DNA on the
    opposite strand to the rest is turned, unless you give --strand plus.

    \b
    To keep the columns that can be trusted, for a tree:
    alignkit msa family.fa --trim 0.5 -o trimmed.fa
    """
    if not files and (sys.stdin is None or sys.stdin.isatty()):
        raise click.UsageError("give a file of sequences, or pipe them in")
    if [*(files := files or ["-"]), given].count("-") > 1:
        raise click.UsageError("standard input can stand for only one of the files")
    chosen, least = choose_format(output, format_name), probability("trim", trim or 0)
    numbered = bool(replicates) and _NUMBER in Path(output or "").name
    _check_outputs(output, column_map, replicates, seed, numbered or chosen.holds_several)
    options = {"strand": "both", **options, "threads": threads, "client": scheduler}

    with contextlib.ExitStack() as opened:  # first, so that a bad file is reported before the work
        table = opened.enter_context(output_stream(column_map)) if column_map else None
        name, *more = _numbered(output, replicates) if numbered else [output]
        stream = opened.enter_context(output_stream(name, binary=chosen.binary))
        bar = opened.enter_context(contextlib.ExitStack())
        bar.enter_context(progress_bar())
        families = _aligned(files, given, replicates, seed or 0, options)
        _remark_on(first := next(families))
        if options.get("band"):
            warn("the result is approximate, as each pair keeps to a band")
        if stream.isatty():
            bar.close()  # or it would draw over the rows
        if table:
            write_lines(text.column_map(first, _trimmed(first, least)), table)
        kept = (_trimmed(family, least) for family in itertools.chain([first], families))
        chosen.write([next(kept)] if more else kept, stream)
        for name in more:
            with output_stream(name, binary=chosen.binary) as stream:
                chosen.write([next(kept)], stream)


def _check_outputs(
    output: str | None, column_map: str | None, replicates: int | None, seed: int | None, room: bool
) -> None:
    """`room` says whether the output can take several alignments."""
    if seed is not None and not replicates:
        raise OptionError("seed", "applies only to --replicates")
    if replicates and replicates > 1 and not room:
        raise OptionError(
            "replicates",
            f"needs a file for each, as with -o family.{_NUMBER}.fa, or else the format phylip, "
            "stockholm or parquet",
        )
    if replicates and column_map:
        raise OptionError("column_map", "is for one alignment; parquet has that of each replicate")
    if column_map and Path(column_map).resolve() == Path(output or "-").resolve():
        raise OptionError("column_map", "and --output name the same file")


def _numbered(output: str | None, count: int | None) -> list[str | None]:
    path = Path(output or "")
    return [str(path.with_name(path.name.replace(_NUMBER, str(n)))) for n in range(count or 0)]


def _aligned(
    files: Sequence[str], given: str | None, count: int | None, seed: int, options: dict[str, Any]
) -> Iterator[MultipleAlignment]:
    records = [record for file in files for record in read_records(file)]
    rows = None if given is None else read_alignment(given)
    cells = max(map(len, records), default=0) ** 2
    options["threads"] = options["threads"] or default_threads(options.get("memory"), cells)
    if count:
        return aligning.replicates(records, count, seed, add_to=rows, **options)
    return iter([aligning.align(records, add_to=rows, **options)])


def _trimmed(family: MultipleAlignment, least: float) -> MultipleAlignment:
    if not least:
        return family
    kept = family.trimmed(least)
    if not kept.width:
        best = family.column_confidence.max(initial=0)
        raise OptionError("trim", f"{least:g} leaves no column: the surest has {best:.3f}")
    if bare := [row.view.given for row in kept._placed if row.view.given and not row.letters]:
        warn(f"trimmed to nothing but gaps: {listing(bare)}")
    return kept


def _remark_on(family: MultipleAlignment) -> None:
    if turned := [view.given for view in family.views if view.remark == "minus strand"]:
        warn(f"turned to the strand of the rest: {listing(turned)}")
    if strangers := [row.view.given for row in family._placed if row.looks_unrelated]:
        warn(f"no more like the others than by chance, so perhaps unrelated: {listing(strangers)}")
