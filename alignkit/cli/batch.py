"""`alignkit batch`: a row for each of many pairs."""

import contextlib
import re
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import click

from alignkit.aligner import Aligner
from alignkit.cli.inputs import input_files, unpack_option
from alignkit.cli.options import Command, model_options
from alignkit.cli.output import choose_format, names_a_format, output_stream
from alignkit.cli.progress import progress_bar
from alignkit.cli.reads import emit_reads, read_files
from alignkit.cli.supplied import LOCAL_THRESHOLD
from alignkit.ensembles.format import ReadFormat
from alignkit.files.unpack import STANDARD_INPUT
from alignkit.support.errors import OptionError
from alignkit.support.memory import default_threads
from alignkit.support.text import printable

_TSV = re.compile(r"(?i)\.tsv(\.gz|\.bz2|\.xz)?$")
_FOR_TABLES = (
    "pairs",
    "paired",
    "optimal_score",
    "confidence",
    "threshold",
    "scheduler",
    "shard_size",
)


@click.command(cls=Command)
@click.argument("files", nargs=-1, metavar="FILE [FILE]")
@click.option("--pairs", metavar="LIST", help="Only the pairs in this file: two names to a line.")
@click.option(
    "--paired",
    is_flag=True,
    help="Only records 1 and 2, 3 and 4, and so on; of two files, the first of each, and so on.",
)
@click.option(
    "-o",
    "--output",
    metavar="FOLDER|FILE",
    help="A folder for Parquet shards, or a file. [default: standard output]",
)
@click.option(
    "--format",
    "format_name",
    metavar="NAME",
    help="tsv, or sam or paf for the best place of each read. [default: by the file's extension, "
    "else tsv]",
)
@click.option("--optimal-score", is_flag=True, help="Add the highest score of any alignment.")
@click.option("--confidence", is_flag=True, help="Add the probability of each aligned pair.")
@click.option(
    "--threshold",
    metavar="P",
    help=f"Leave residue pairs below this probability out. [default: 0; local, {LOCAL_THRESHOLD}]",
)
@click.option(
    "--threads",
    metavar="N",
    type=click.IntRange(1),
    help="How many threads align pairs; the rows stay the same. [default: the cores allowed; "
    "for reads, 1]",
)
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster.")
@click.option(
    "--shard-size",
    metavar="ROWS",
    type=click.IntRange(1, 10**9),
    help="The rows in each Parquet file of a folder. [default: 10000; fewer for long sequences]",
)
@unpack_option
@model_options
def batch(
    files: Sequence[str],
    pairs: str | None,
    paired: bool,
    output: str | None,
    format_name: str | None,
    optimal_score: bool,
    confidence: bool,
    threshold: str | None,
    threads: int | None,
    scheduler: str | None,
    shard_size: int | None,
    options: dict[str, Any],
) -> None:
    """Align many pairs, and give a row for each.

    One file is aligned all against all; of two, each record of the first with each of the second.
    Run the same command again to finish a folder that a killed run left.

    \b
    To place reads on amplicons, plasmids or a small genome:
    alignkit batch reference.fa reads.fq --format sam
    """
    files = input_files(files)
    if format_ := _read_format(output, format_name):
        _require_reads(files, click.get_current_context().params)
        emit_reads(format_, *read_files(*files), output, options, threads or 1)
        return

    from alignkit.batch.deliver import Delivery
    from alignkit.batch.rows import Work
    from alignkit.batch.shards import begun_as_version_1
    from alignkit.batch.sources import read_pairs

    folder = None if format_name else _folder(output)
    if pairs is not None and paired:
        raise OptionError("pairs", "says which pairs to align; leave out --paired")
    if pairs == STANDARD_INPUT and STANDARD_INPUT in files:
        raise OptionError("pairs", "cannot share standard input with the sequences")
    if pairs and output and Path(pairs).resolve() == Path(output).resolve() and output != "-":
        raise OptionError("output", f"would overwrite the input {pairs}")
    if shard_size and not folder:
        raise OptionError("shard_size", "needs a folder as --output")
    # A folder of version 1 has no column for the strand, so it is finished as it was begun.
    defaults: dict[str, Any] = {} if folder and begun_as_version_1(folder) else {"strand": "both"}
    aligner = Aligner(**(defaults | options))
    least = LOCAL_THRESHOLD if aligner.mode == "local" else 0.0
    work = Work(aligner, least if threshold is None else threshold, optimal_score, confidence)

    rows_on_screen = output in (None, "-") and sys.stdout.isatty()
    bar = contextlib.nullcontext() if rows_on_screen else progress_bar()
    with read_pairs(files, pairs, paired) as source, bar:
        run = Delivery(work, source, threads or default_threads(aligner.memory), scheduler)
        if folder:
            run.to_shards(folder, shard_size, options)
        else:
            with output_stream(output) as stream:
                run.to_tsv(stream)
    if run.kept:
        _say(f"{run.kept:,} of {source.total:,} pairs were already in {folder}")
    if run.noted:
        doubts = "a suspected frameshift, internal stops or a frame in doubt"
        _say(f"warning: {run.noted:,} of {run.made:,} pairs have {doubts}; see the column 'note'")
    if aligner.band:
        doubts = f"; for {run.cautioned:,} of {run.made:,} pairs see the column 'band_note'"
        _say(
            "warning: the rows are approximate, as they keep to a band"
            + doubts * bool(run.cautioned)
        )
    if run.turned and not options.keys() & {"strand", "translate"}:
        turned = f"in {run.turned:,} of {run.made:,} pairs b matches on the minus strand"
        _say(f"{turned}, so its reverse complement was aligned; see the column 'strand'")
    if run.failed:
        _say(f"warning: {run.failed:,} of {run.made:,} pairs failed; the first: {run.first_error}")


def _read_format(output: str | None, name: str | None) -> ReadFormat | None:
    """The format of read mappers that is named, or that the file's extension implies."""
    if name is None:
        with contextlib.suppress(OptionError):
            if Path(output or "").suffix and not Path(output or "").is_dir():
                format_ = choose_format(output, None)
                return format_ if isinstance(format_, ReadFormat) else None
    elif name.lower() != "tsv":
        if isinstance(format_ := choose_format(output, name), ReadFormat):
            return format_
        hint = "for Parquet, give a folder as --output"
        raise OptionError("format", f"of a batch must be tsv, sam or paf, not {name!r}; {hint}")
    return None


def _require_reads(files: Sequence[str], flags: Mapping[str, Any]) -> None:
    if len(files) != 2:
        raise click.UsageError("to place reads, give two files: the reference, then the reads")
    for flag in _FOR_TABLES:
        if flags.get(flag):
            raise OptionError(flag, "is for tables of pairs, and does not apply to placing reads")


def _folder(output: str | None) -> Path | None:
    """The folder for shards, or None for TSV."""
    if output is None or output == "-" or _TSV.search(output):
        return None
    path = Path(output)
    # By custom, a folder of Parquet files may be named as one of them is.
    is_file = names_a_format(suffix := path.suffix.lower()) and suffix not in (".parquet", ".pq")
    if not output or (is_file and not path.is_dir()):
        raise OptionError(
            "output", f"must be a folder or end in .tsv, .sam or .paf, not {output!r}"
        )
    return None if path.is_char_device() or path.is_fifo() else path


def _say(message: str) -> None:
    print(f"alignkit: {printable(message)}", file=sys.stderr)
