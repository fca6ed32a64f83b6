"""`alignkit search`."""

import contextlib
import itertools
from typing import Any

import click

import alignkit
from alignkit.cli import (
    Command,
    format_among,
    model_options,
    output_stream,
    progress_bar,
    unpack_option,
)

_FORMATS = ("text", "pairwise", "blast6", "parquet")
_EXTENSIONS = {
    ".txt": "text",
    ".pairwise": "pairwise",
    **dict.fromkeys([".m8", ".blast6", ".tsv", ".tab"], "blast6"),
    **dict.fromkeys([".parquet", ".pq"], "parquet"),
}


@click.command(cls=Command)
@click.argument("files", nargs=2, metavar="QUERIES DATABASE")
@click.option(
    "-o", "--output", metavar="FILE", help="Write to this file. [default: standard output]"
)
@click.option(
    "--format",
    "format_name",
    type=click.Choice(_FORMATS),
    help="The output format; pairwise adds the alignments to text. [default: by the file's "
    "extension, else text]",
)
@click.option(
    "--strategy",
    metavar="ensemble|blast|fasta",
    default="ensemble",
    show_default=True,
    help="How to score a hit; ensemble sums over all alignments, and finds the most.",
)
@click.option(
    "--evalue",
    metavar="E",
    default="10",
    show_default=True,
    help="List only hits with an E-value up to this. From 10 up, also all exact matches of five "
    "residues or nine bases and more.",
)
@click.option(
    "--max-hits",
    metavar="N",
    default=500,
    show_default=True,
    help="List at most so many hits for each query.",
)
@click.option("--no-mask", is_flag=True, help="Score low-complexity regions too.")
@click.option(
    "--threads", metavar="N", type=int, help="Threads to run on. [default: the cores allowed]"
)
@unpack_option
@model_options
def search(
    files: tuple[str, str],
    output: str | None,
    format_name: str | None,
    strategy: str,
    evalue: str,
    max_hits: int,
    no_mask: bool,
    threads: int | None,
    options: dict[str, Any],
) -> None:
    """Find the relatives of sequences in a database, with E-values.

    Both are ordinary sequence files, or - for standard input. DNA is searched on both strands,
    or with --translate as protein in six frames, as in blastx and tblastn.
    Alignments are local, and the default scoring is pfasum31 with gap costs 22 and 2, or dna.
    """
    from alignkit_search import output as formats
    from alignkit_search.searching import Search, Settings

    if files == ("-", "-"):
        raise click.UsageError("standard input can stand for only one of the files")
    name = format_name or format_among(output, _EXTENSIONS)
    translation = options.pop("translate", False), options.pop("genetic_code", None)
    settings = Settings.of(strategy, evalue, max_hits, not no_mask, threads, *translation)
    with output_stream(output, binary=name == "parquet") as stream, contextlib.ExitStack() as bar:
        bar.enter_context(progress_bar())
        plan = Search.of(*files, settings, options)
        header = {
            "alignkit": alignkit.__version__,
            "model": plan.scheme.model.describe(),
            "strategy": strategy,
            "evalue": settings.evalue,
            "max_hits": max_hits,
            "mask": settings.mask,
            "genetic_code": settings.code.number if settings.code else None,
        }
        results = plan.run()
        first = next(results)
        if stream.isatty():
            bar.close()  # or it would draw over the hits
        formats.write(name, itertools.chain([first], results), stream, header)
