"""`alignkit align`: one alignment of two sequences, with a probability on every column."""

import sys
from typing import Any

import attrs
import click

from alignkit.cli.inputs import pair_input
from alignkit.cli.options import Command, model_options
from alignkit.cli.output import choose_format, emit, output_options
from alignkit.cli.pair import pair_ensemble
from alignkit.cli.progress import progress_bar
from alignkit.cli.reads import emit_reads, is_read
from alignkit.cli.supplied import (
    LOCAL_THRESHOLD,
    anchor_option,
    chosen_alignment,
    decode_option,
)
from alignkit.ensembles.format import ReadFormat, Result
from alignkit.io.facts import plugin_facts
from alignkit.sequences.record import Record
from alignkit.support.errors import OptionError, probability


@click.command(cls=Command)
@pair_input
@output_options
@decode_option
@click.option(
    "--threshold",
    metavar="P",
    help="Leave out pairs that are not above this probability. "
    f"[default: 0; local mea, {LOCAL_THRESHOLD}; a table of probabilities, 0.001]",
)
@click.option(
    "--given",
    metavar="FILE|CIGAR|DIGITS",
    help="Assess this alignment in place of finding one. A CIGAR or digits that cover only a "
    "part end in @I:J, the positions where they start.",
)
@anchor_option
@model_options
def align(
    pair: tuple[Record, Record],
    output: str | None,
    format_name: str | None,
    decode: str | None,
    threshold: str | None,
    given: str | None,
    anchors: tuple[str, ...],
    options: dict[str, Any],
) -> None:
    """Align two sequences, with a probability on every column.

    Give one file of two records, two files, or - for standard input.
    """
    if given is not None and decode:
        raise OptionError("given", "supplies the alignment; leave out --decode")
    method = decode or ("mea" if given is None else "given")
    if threshold is not None and method not in ("mea", "probability"):
        raise OptionError("threshold", "applies only to --decode mea and probability")
    least = None if threshold is None else probability("threshold", threshold)

    format_, chosen = choose_format(output, format_name), (decode, threshold, given) != (None,) * 3
    as_pair = chosen or anchors or "band" in options
    if isinstance(format_, ReadFormat) and not as_pair and is_read(pair, options):
        emit_reads(format_, pair[:1], pair[1:], output, options)
        return

    def compute() -> Result:
        with progress_bar():
            ensemble = pair_ensemble(pair, options, anchors)
            alignment, facts = chosen_alignment(ensemble, method, least, given)
            # Formats need these. Compute them now, while the progress bar is showing.
            _ = alignment.column_confidence, ensemble.optimal_score
            facts |= plugin_facts(ensemble)
        if (band := ensemble.problem.band) and band.note and _beside_warnings(output, format_name):
            facts["note"] = facts.get("note", "").replace(band.note, "").strip()
        result = Result("align", ensemble, [alignment], facts=facts)
        return result if least is None else attrs.evolve(result, threshold=least)

    emit(compute, output, format_name)


def _beside_warnings(output: str | None, format_name: str | None) -> bool:
    """Whether the text goes to the screen that shows the warnings, and so need not repeat them."""
    is_text = output in (None, "-") and format_name in (None, "text")
    return is_text and sys.stdout.isatty() and sys.stderr.isatty()
