"""`alignkit sample`: alignments drawn at random, each with its probability."""

import contextlib
import math
import os
import re
from typing import Any

import click

from alignkit.cli.inputs import pair_input
from alignkit.cli.options import Command, model_options
from alignkit.cli.output import choose_format, output_options, output_stream
from alignkit.cli.pair import pair_ensemble
from alignkit.cli.progress import progress_bar
from alignkit.cli.supplied import anchor_option, supplied_alignment
from alignkit.ensembles.sampling import Sampling
from alignkit.sequences.record import Record
from alignkit.support.memory import default_threads


class _Count(click.IntRange):
    """A whole number, which may be written as 1e6."""

    name = "number"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        if found := re.fullmatch("([0-9]{1,9})[eE]([0-9]{1,2})", str(value)):
            value = int(found[1]) * 10 ** int(found[2])
        return super().convert(value, param, ctx)


@click.command(cls=Command)
@pair_input
@output_options
@click.option(
    "-n",
    "--count",
    type=_Count(min=0),
    default=10,
    metavar="N",
    help="How many to draw, such as 500 or 1e6. [default: 10]",
)
@click.option(
    "--seed",
    type=click.IntRange(0, 2**64 - 1),
    metavar="S",
    help="The same seed gives the same samples. [default: a fresh one]",
)
@click.option(
    "--collapse",
    is_flag=True,
    help="One row for each distinct alignment, with its count, the most frequent first.",
)
@click.option(
    "--reference",
    metavar="FILE|CIGAR|DIGITS",
    help="Add each sample's agreement with this alignment, and its distance from it. "
    "May also be mea, optimal or probability.",
)
@click.option(
    "--threads",
    type=click.IntRange(1, 1024),
    metavar="N",
    help="Threads that draw; the samples stay the same. [default: the cores allowed]",
)
@anchor_option
@model_options
def sample(
    pair: tuple[Record, Record],
    output: str | None,
    format_name: str | None,
    count: int,
    seed: int | None,
    collapse: bool,
    reference: str | None,
    threads: int | None,
    anchors: tuple[str, ...],
    options: dict[str, Any],
) -> None:
    """Draw alignments at random, each with its probability.

    Parquet, TSV and CSV get a row to a sample, and take any number in constant memory:

    alignkit sample pair.fasta -n 1000000 --seed 1 -o samples.parquet
    """
    format_ = choose_format(output, format_name)
    ensemble = pair_ensemble(pair, options, anchors)
    known = None if reference is None else supplied_alignment("reference", reference, ensemble)
    seed = int.from_bytes(os.urandom(6)) if seed is None else seed
    threads = threads or default_threads(ensemble.problem.memory, math.prod(ensemble.problem.shape))
    sampling = Sampling(ensemble, count, seed, threads, collapse, known)
    with (
        output_stream(output, binary=format_.binary) as stream,
        contextlib.nullcontext() if stream.isatty() else progress_bar(),  # rows would garble it
    ):
        format_.write_samples(sampling, stream)
