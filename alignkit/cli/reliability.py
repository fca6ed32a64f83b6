"""`alignkit reliability`: which regions can be relied on, and how spread out the ensemble is."""

import math
from collections.abc import Sequence
from typing import Any, TypeAlias

import click
import numpy as np

import alignkit as ak
from alignkit.bands.option import require_short
from alignkit.cli.inputs import pair_input
from alignkit.cli.options import Command, model_options
from alignkit.cli.output import emit, output_options
from alignkit.cli.pair import pair_ensemble
from alignkit.cli.progress import progress_bar
from alignkit.cli.supplied import anchor_option, chosen_alignment, decode_option
from alignkit.ensembles.format import Result
from alignkit.support.arrays import Floats
from alignkit.support.errors import OptionError, probability, whole_number

_Table: TypeAlias = dict[str, list[Any]]


@click.command(cls=Command)
@pair_input
@output_options
@decode_option
@click.option("--given", metavar="FILE|CIGAR|DIGITS", help="Show this alignment of your own.")
@click.option(
    "--threshold",
    metavar="P",
    default="0.9",
    help="A reliable segment is a run of pairs above this probability. [default: 0.9]",
)
@click.option(
    "--margin",
    type=float,
    metavar="SCORE",
    help="A stable region is shared by all alignments this near to the optimal score. "
    "[default: --k times --temperature]",
)
@click.option(
    "--residues",
    is_flag=True,
    help="Add a table of every residue: its partner, confidence, robustness and entropy.",
)
@click.option("--shuffles", type=int, metavar="N", help="Add z-scores against N shuffled pairs.")
@click.option(
    "--seed",
    type=int,
    metavar="S",
    help="The same seed gives the same shuffles. [default: a fresh one]",
)
@anchor_option
@model_options
def reliability(
    pair: tuple[ak.Record, ak.Record],
    output: str | None,
    format_name: str | None,
    decode: str | None,
    given: str | None,
    threshold: str,
    margin: float | None,
    residues: bool,
    shuffles: int | None,
    seed: int | None,
    anchors: tuple[str, ...],
    options: dict[str, Any],
) -> None:
    """Say which regions of an alignment can be relied on.

    Lists the reliable segments and the stable regions, and measures how spread out the
    alignments are. As TSV or Parquet it writes the first table; tsv:NAME picks another.
    """
    from alignkit.analysis.regions import stable_under
    from alignkit.analysis.tables import checked_margin

    if given is not None and decode:
        raise OptionError("given", "supplies the alignment; leave out --decode")
    if shuffles is not None:
        whole_number("shuffles", shuffles, least=2)
    elif seed is not None:
        raise OptionError("seed", "applies only with --shuffles")
    least = probability("threshold", threshold)
    near = None if margin is None else checked_margin(margin)

    require_short(len(pair[0]), len(pair[1]), options.get("band"), "reliability")

    def compute() -> Result:
        with progress_bar():
            ensemble = pair_ensemble(pair, options, anchors)
            method = decode or ("mea" if given is None else "given")
            alignment, facts = chosen_alignment(ensemble, method, None, given)
            within = ensemble.problem.kt if near is None else near
            spread, entropies = _spread(ensemble)  # first, since it needs the most memory
            robustness = ak.analysis.robustness(ensemble)
            facts |= {"segment_threshold": least, "margin": within, **spread}
            if shuffles:
                facts |= _significance(ensemble, shuffles, seed)
        reliable = ak.analysis.reliable_segments(ensemble, least)
        stable = stable_under(ensemble, within, robustness)
        tables = {"residues": _residues(alignment, robustness, entropies)} if residues else {}
        tables["reliable_segments"] = _segments(reliable, ensemble, robustness)
        tables["stable_regions"] = _segments(stable, ensemble, robustness)
        return Result("reliability", ensemble, [alignment], facts=facts, tables=tables)

    emit(compute, output, format_name)


def _spread(ensemble: ak.Ensemble) -> tuple[dict[str, Any], tuple[Floats, Floats] | None]:
    """Facts about the whole ensemble, and the entropy of each residue where that is defined."""
    from alignkit.analysis.combinatorics import count_anchored
    from alignkit.analysis.entropy import entropy_and_mean
    from alignkit.analysis.locations import locations
    from alignkit.analysis.tables import repeats_traces

    facts: dict[str, Any] = {
        "log10_alignments": math.log10(count_anchored(ensemble.problem)),
        "log10_gap_orders": math.log10(count_anchored(ensemble.problem, gap_orders=True)),
        "ensemble_entropy": ak.analysis.ensemble_entropy(ensemble),
    }
    if repeats_traces(ensemble):
        note = "This recursion repeats traces, so it has no Shannon or position entropy."
        return facts | {"note": note}, None
    facts["shannon_entropy"], facts["mean_score"] = entropy_and_mean(ensemble)
    where = locations(ensemble)
    return facts | {"diversity": where.diversity()}, where.entropy()


def _significance(ensemble: ak.Ensemble, shuffles: int, seed: int | None) -> dict[str, Any]:
    test = ak.analysis.shuffle_test(ensemble, shuffles, seed)
    return {
        "shuffles": shuffles,
        "seed": test.seed,
        "optimal_score_z": test.optimal_score_z,
        "log_z_z": test.log_z_z,
    }


def _segments(
    segments: Sequence["ak.analysis.Segment"], ensemble: ak.Ensemble, robustness: Floats
) -> _Table:
    """Each run, with the least probability and the least robustness of its pairs."""
    keys = ak.analysis.Segment._fields
    a, b = ensemble.views
    own = [(*a.span(x.a_start, x.a_end), *b.span(x.b_start, x.b_end)) for x in segments]
    table: _Table = {key: [row[at] for row in own] for at, key in enumerate(keys)}
    runs = [np.s_[x.a_start : x.a_end, x.b_start : x.b_end] for x in segments]
    measures = {"probability": ensemble.match_probabilities(), "robustness": robustness}
    for name, values in measures.items():
        table[f"least_{name}"] = [float(values[run].diagonal().min()) for run in runs]
    return table


def _residues(
    alignment: ak.Alignment, robustness: Floats, entropies: tuple[Floats, Floats] | None
) -> _Table:
    """The residues of `a`, then of `b`. Confidence is in the partner, or in having none."""
    rows, views = [], alignment.ensemble.views
    unpaired = alignment.ensemble.unpaired_probabilities()
    measures = alignment.confidence.tolist(), robustness[tuple(alignment.indices.T)].tolist()
    for side, (name, record) in enumerate([("a", alignment.a), ("b", alignment.b)]):
        own = alignment.indices[:, side].tolist()
        other = views[1 - side].position(alignment.indices[:, 1 - side]).tolist()
        paired = dict(zip(own, zip(other, *measures, strict=True), strict=True))
        for at, letter in enumerate(record.residues):
            alone = None, unpaired[side].item(at), None
            entropy = entropies[side].item(at) if entropies else None
            rows.append((name, views[side].position(at), letter, *paired.get(at, alone), entropy))
    keys = "sequence position residue partner_position confidence robustness entropy"
    return {key: [row[at] for row in rows] for at, key in enumerate(keys.split())}
