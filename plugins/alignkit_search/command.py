"""`alignkit search`."""

import contextlib
import itertools
from pathlib import Path
from typing import Any

import click

import alignkit
from alignkit.cli import Command, model_options, output_stream, progress_bar, unpack_option
from alignkit.plugin import OptionError, knows

_FORMATS = ("text", "pairwise", "blast6", "parquet")
_EXTENSIONS = {".parquet": "parquet", ".m8": "blast6", ".blast6": "blast6", ".tsv": "blast6"}
# These, and the names of alignment formats, promise a format that a search does not write.
_FOREIGN = {"aln", "bam", "bed", "csv", "fa", "gff", "json", "jsonl", "sto", "xlsx", "xml"}


@click.command(cls=Command)
@click.argument("files", nargs=2, metavar="QUERIES DATABASE")
@click.option("-o", "--output", metavar="FILE", help="Write here. [default: standard output]")
@click.option(
    "--format",
    "format_name",
    type=click.Choice(_FORMATS),
    help="pairwise adds the alignments to text. [default: by the file's extension, else text]",
)
@click.option(
    "--strategy",
    metavar="ensemble|blast|fasta",
    default="ensemble",
    show_default=True,
    help="ensemble sums over all alignments, and finds the most.",
)
@click.option("--evalue", metavar="E", default="10", show_default=True, help="The largest listed.")
@click.option("--max-hits", metavar="N", default=500, show_default=True, help="For each query.")
@click.option("--no-mask", is_flag=True, help="Score low-complexity regions too.")
@click.option("--threads", metavar="N", default=1, show_default=True, help="Threads to run on.")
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
    threads: int,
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
    name = format_name or _format_for(output)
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


def _format_for(output: str | None) -> str:
    """The format for a file's extension, or else text."""
    path = Path((output or "").lower())
    suffix = Path(path.stem).suffix if path.suffix in (".gz", ".bz2", ".xz") else path.suffix
    if suffix in _EXTENSIONS or (name := suffix[1:]) in _FORMATS:
        return _EXTENSIONS.get(suffix, suffix[1:])
    if name in _FOREIGN or (name and knows("formats", name)):
        choices = ", ".join(_FORMATS)
        raise OptionError("format", f"is needed for a file ending in {suffix!r}: one of {choices}")
    return "text"
