"""`alignkit subopt`: alternatives to the optimal alignment, by any of the published methods."""

import collections
import itertools
import math
import sys
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple, TypeAlias

import click

import alignkit as ak
from alignkit.backends.numpy.traceback import tie_tolerance
from alignkit.bands.option import require_short
from alignkit.cli.inputs import pair_input
from alignkit.cli.options import Command, model_options
from alignkit.cli.output import emit, output_options
from alignkit.cli.pair import pair_ensemble
from alignkit.cli.progress import progress_bar
from alignkit.cli.supplied import anchor_option, supplied_alignment
from alignkit.ensembles.distance import nearest_k_optimal
from alignkit.ensembles.format import Result
from alignkit.support.errors import OptionError, whole_number
from alignkit.support.memory import require_memory
from alignkit.support.progress import report_progress

_FEW = 10
_MOST_EVER = 10**9
_SCREEN_COLUMNS = 180  # of the longest alignment that fits on a screen beside the table
_BYTES_PER_ALIGNMENT = 3000  # with its labels
_BYTES_PER_RESIDUE = 40  # of either sequence, once an alignment has been formatted
_BYTES_IF_RANKED = 200  # the same, with the alternatives that a ranking keeps for each pair
_Tables: TypeAlias = dict[str, dict[str, list[Any]]]
_Entry: TypeAlias = tuple[ak.Alignment, dict[str, Any]]


class _Found(NamedTuple):
    """What a method found: alignments with their labels, and its facts and tables."""

    entries: Iterable[_Entry]
    facts: dict[str, Any] | None = None
    tables: Callable[[list[ak.Alignment]], _Tables] = lambda _: {}
    """From the alignments that are listed."""
    total: int = 0
    """The number of entries, where that is known and may be vast."""
    order: str | None = None
    """The label by which to sort those that are listed."""
    note: str = ""
    bytes_per_residue: int = _BYTES_PER_RESIDUE


def _ranked(alignments: Iterable[ak.Alignment], key: str = "rank", **facts: Any) -> _Found:
    def labels(rank: int, alignment: ak.Alignment) -> dict[str, Any]:
        distance = ak.analysis.trace_distance(alignment, alignment.ensemble.optimal())
        return {key: rank, "distance": distance}

    return _Found(((x, labels(rank, x)) for rank, x in enumerate(alignments, 1)), facts)


def _baseline(ensemble: ak.Ensemble, text: str | None) -> ak.Alignment:
    if text == "empty":
        return ensemble.alignment([])
    return supplied_alignment("reference", "optimal" if text is None else text, ensemble)


def _k_optimal(ensemble: ak.Ensemble, reference: str | None, max_distance: int | None) -> _Found:
    from alignkit.analysis.subopt import density_of

    baseline = _baseline(ensemble, reference)
    best = ensemble.k_optimal(baseline, max_distance)
    log_z = ak.analysis.log_z_by_distance(ensemble, baseline, max_distance)
    density = density_of(ensemble, log_z, max_distance)
    table = {
        "distance": list(best),
        "score": [alignment.score for alignment in best.values()],
        "log_z": log_z[list(best)].tolist(),
        "density": density[list(best)].tolist(),
    }
    entries = [(best[k], {"distance": k, "density": density.item(k)}) for k in _by_merit(best)]
    facts = {"reference_pairs": len(baseline.pairs)}
    return _Found(entries, facts, lambda _: {"distances": table}, order="distance")


def _k_optimal_briefly(
    ensemble: ak.Ensemble, reference: str | None, max_distance: int | None, rows: int
) -> _Found:
    """For the screen: a table of a few distances, among those that ordinary memory reaches."""
    from alignkit.analysis.subopt import density_of

    baseline, whole = _baseline(ensemble, reference), "--format text"
    note = "Each alternative differs from the baseline only from 'a start' to 'a end'. "
    if max_distance is not None:
        best = ensemble.k_optimal(baseline, max_distance)
    else:
        best, max_distance = nearest_k_optimal(ensemble, baseline)
    log_z = ak.analysis.log_z_by_distance(ensemble, baseline, max_distance)
    density = density_of(ensemble, log_z, max_distance)
    if max_distance is not None and len(log_z) > max_distance:
        whole += f" --max-distance {max_distance}"
        note += (
            f"Distances over {max_distance} were not tried, and hold "
            f"{max(1 - density.sum(), 0):.1%} of the probability; --max-distance goes further. "
        )
    ranked = _by_merit(best)
    shown = sorted(ranked[:rows])
    if len(shown) < len(best):
        note += f"The table has {len(shown)} of {len(best):,} distances; {whole} gives all. "
    spans = [_differing(best[k], baseline) for k in shown]
    table: dict[str, list[Any]] = {
        "distance": shown,
        "score": [best[k].score for k in shown],
        "density": density[shown].tolist(),
        "a_start": [start for start, _ in spans],
        "a_end": [end for _, end in spans],
    }
    entries = [(best[k], {"distance": k, "density": density.item(k)}) for k in ranked]
    facts = {"reference_pairs": len(baseline.pairs)}
    return _Found(entries, facts, lambda _: {"distances": table}, order="distance", note=note)


def _differing(first: ak.Alignment, second: ak.Alignment) -> tuple[int | None, int | None]:
    """The range of `a` that holds every pair that only one of two alignments has."""
    pairs = {*map(tuple, first.indices.tolist())} ^ {*map(tuple, second.indices.tolist())}
    if not pairs:
        return None, None
    return first.ensemble.views[0].span(min(pairs)[0], max(pairs)[0] + 1)


def _by_merit(best: dict[int, ak.Alignment]) -> list[int]:
    """The distances, starting with those whose alignment is not outscored by a more distant one."""
    outscored, highest = {}, -math.inf
    for k in reversed(best):
        outscored[k] = best[k].score < highest - tie_tolerance(best[k].score)
        highest = max(highest, best[k].score)
    return sorted(best, key=outscored.__getitem__)


def _ties(ensemble: ak.Ensemble, reference: str | None, distance: int | None) -> _Found:
    if distance is None:
        raise OptionError("distance", "is needed for --method ties")
    baseline = _baseline(ensemble, reference)
    ties = ak.analysis.k_optimal_ties(ensemble, distance, baseline)
    entries = ((alignment, {"distance": distance}) for alignment in ties)
    return _Found(
        entries, {"reference_pairs": len(baseline.pairs)}, bytes_per_residue=_BYTES_IF_RANKED
    )


def _optimal(ensemble: ak.Ensemble) -> _Found:
    count = ak.analysis.count_optimal(ensemble)
    found = _ranked(ak.analysis.optimal_alignments(ensemble), optimal_alignments=count)
    return found._replace(total=count, bytes_per_residue=_BYTES_IF_RANKED)


def _best(ensemble: ak.Ensemble, margin: float | None) -> _Found:
    from alignkit.analysis.combinatorics import count_anchored

    total = count_anchored(ensemble.problem) if margin in (None, math.inf) else 0
    found = _ranked(ak.analysis.best_alignments(ensemble, margin=margin))
    return found._replace(total=total, bytes_per_residue=_BYTES_IF_RANKED)


def _each_pair(ensemble: ak.Ensemble, margin: float | None) -> _Found:
    return _ranked(ak.analysis.through_each_pair(ensemble, margin=margin))


def _non_overlapping(ensemble: ak.Ensemble) -> _Found:
    return _ranked(ak.analysis.non_overlapping(ensemble))


def _penalised(ensemble: ak.Ensemble, penalty: float | None) -> _Found:
    rounds = ak.analysis.penalised(ensemble, penalty)
    return _ranked((x.alignment for x in rounds), "round")._replace(tables=_persistence)


def _persistence(alignments: list[ak.Alignment]) -> _Tables:
    held = collections.Counter(
        (x.ensemble.views[0].position(i), x.ensemble.views[1].position(j))
        for x in alignments
        for i, j in x.indices.tolist()
    )
    rows = [(*pair, rounds) for pair, rounds in sorted(held.items())]
    keys = "a_position", "b_position", "rounds"
    return {"persistence": {key: [row[at] for row in rows] for at, key in enumerate(keys)}}


def _gap_cost(
    ensemble: ak.Ensemble, vary: str | None, low: float | None, high: float | None
) -> _Found:
    which: Any = f"gap_{vary or 'open'}"
    intervals = ak.analysis.gap_cost_intervals(ensemble, which, low or 0.0, high)
    entries = [(ensemble.alignment(x.alignment), {"low": x.low, "high": x.high}) for x in intervals]
    table: dict[str, list[Any]] = {
        "low": [x.low for x in intervals],
        "high": [x.high for x in intervals],
        "distance": [ak.analysis.trace_distance(x, ensemble.optimal()) for x, _ in entries],
    }
    return _Found(entries, {"varied": which}, lambda _: {"intervals": table})


class _Method(NamedTuple):
    find: Callable[..., _Found]
    flags: tuple[str, ...] = ()
    bounded: bool = False
    """Whether the whole list is short enough to write when no count is given."""


_METHODS = {
    "k-optimal": _Method(_k_optimal, ("reference", "max_distance"), bounded=True),
    "ties": _Method(_ties, ("reference", "distance")),
    "optimal": _Method(_optimal),
    "best": _Method(_best, ("margin",)),
    "each-pair": _Method(_each_pair, ("margin",)),
    "non-overlapping": _Method(_non_overlapping),
    "penalised": _Method(_penalised, ("penalty",)),
    "gap-cost": _Method(_gap_cost, ("vary", "low", "high"), bounded=True),
}


@click.command(cls=Command)
@pair_input
@output_options
@click.option(
    "--method",
    type=click.Choice(list(_METHODS)),
    metavar="NAME",
    help="How to find them: a method listed above. [default: the first that takes the flags given]",
)
@click.option(
    "-n",
    "--count",
    metavar="N|all",
    help=f"List at most this many. [default: {_FEW}; k-optimal gives a short table; with -o or "
    "--format, all of k-optimal and gap-cost]",
)
@click.option(
    "--reference",
    metavar="ALIGNMENT",
    help="The baseline that distances are measured from: optimal, mea, empty, a file, a CIGAR or "
    "digits. A part of an alignment ends in @I:J, where it starts. [default: optimal]",
)
@click.option(
    "--max-distance",
    type=int,
    metavar="K",
    help="The largest distance to try: far faster on long pairs. [default: as far as ordinary "
    "memory reaches; with -o, --format or -n all, no limit]",
)
@click.option("--distance", type=int, metavar="K", help="The distance at which to list ties.")
@click.option("--margin", type=float, metavar="SCORE", help="Stay this near to the optimal score.")
@click.option(
    "--penalty",
    type=float,
    metavar="SCORE",
    help="What a pair loses each round. [default: a tenth of --k]",
)
@click.option(
    "--vary", type=click.Choice(["open", "extend"]), help="Which gap cost to vary. [default: open]"
)
@click.option("--low", type=float, metavar="COST", help="The lowest gap cost to try. [default: 0]")
@click.option(
    "--high",
    type=float,
    metavar="COST",
    help="The highest gap cost to try. [default: 20 times --k; extend, 5 times]",
)
@anchor_option
@model_options
def subopt(
    pair: tuple[ak.Record, ak.Record],
    output: str | None,
    format_name: str | None,
    method: str | None,
    count: str | None,
    anchors: tuple[str, ...],
    options: dict[str, Any],
    **flags: Any,
) -> None:
    """List good alternatives to the optimal alignment.

    The distance between two alignments is the number of pairs that only one of them holds.

    \b
    Methods:
      k-optimal        the best at each distance from --reference (SubOpt);
                       a short list prefers those that no farther one beats
      ties             all that tie for the best at one --distance
      optimal          all with the optimal score, and their number
      best             the best in order, or all within a --margin (Waterman)
      each-pair        the best through each pair of residues (Zuker)
      non-overlapping  further hits that share no pair (Waterman and Eggert)
      penalised        optima as their pairs are penalised (Saqi and Sternberg)
      gap-cost         the optimum in each interval of one gap cost
    """
    name = _method_for(method, [flag for flag, value in flags.items() if value is not None])
    chosen = _METHODS[name]
    whole = chosen.bounded and (output or format_name)
    most = _count(count or ("all" if whole else str(_FEW)))

    brief = name == "k-optimal" and not (output or format_name or most is None)

    require_short(len(pair[0]), len(pair[1]), options.get("band"), "subopt")

    def compute() -> Result:
        with progress_bar():
            ensemble = pair_ensemble(pair, options, anchors)
            given = {flag: flags[flag] for flag in chosen.flags}
            if brief:
                found = _k_optimal_briefly(ensemble, **given, rows=most or _FEW)
            else:
                found = chosen.find(ensemble, **given)
            entries, more = _listed(found, most, ensemble)
        facts, note = {"method": name, **(found.facts or {})}, found.note
        if not entries:
            note += "No alignment meets these conditions."
        elif brief and count is None:
            entries = _best_alternative(entries)
            note += f"{'One' if entries else 'No'} alignment is shown; -n asks for more."
        elif more and count is None:
            note += f"Only {most} alignments are listed; -n asks for more."
        if note:
            facts["note"] = note.rstrip()
        if "note" in facts and (output or format_name):  # most formats have no place for it
            print(f"alignkit: warning: {facts['note']}", file=sys.stderr)
        alignments, labels = [x for x, _ in entries], [labels for _, labels in entries]
        return Result("subopt", ensemble, alignments, labels, facts, found.tables(alignments))

    emit(compute, output, format_name)


def _best_alternative(entries: list[_Entry]) -> list[_Entry]:
    """The entry of highest score that is not the baseline, if it is short enough for a screen."""
    others = [entry for entry in entries if entry[1]["distance"]] or entries
    best = max(others, key=lambda entry: entry[0].score)
    return [best] if len(best[0].digits) <= _SCREEN_COLUMNS else []


def _listed(found: _Found, most: int | None, ensemble: ak.Ensemble) -> tuple[list[_Entry], bool]:
    """The first entries, and whether there are more."""
    each = _BYTES_PER_ALIGNMENT + found.bytes_per_residue * sum(ensemble.problem.shape)
    memory = ensemble.problem.memory
    total = len(found.entries) if isinstance(found.entries, list) else found.total
    wanted, room = min(total, most or total), max(memory // each, 1)
    if wanted > _MOST_EVER:
        size = f"there are about 10^{math.log10(total):.0f} alignments, and -n {room} fits"
        raise OptionError("count", f"asks for more than any --memory holds: {size}")
    lower = "count", range(1, wanted), lambda count: count * each
    require_memory(wanted * each, memory, f"a list of {wanted:,} alignments", lower=lower)
    series = iter(found.entries)
    entries: list[_Entry] = []
    for entry in itertools.islice(series, most):
        if len(entries) == room:  # how many there are was not known beforehand
            raise OptionError("count", f"asks for more than --memory holds: -n {room} fits")
        entries.append(entry)
        report_progress(f"Listed {len(entries):,}", len(entries) / (wanted or most or math.inf))
    if key := found.order:
        entries.sort(key=lambda entry: entry[1][key])
    return entries, next(series, None) is not None


def _method_for(named: str | None, given: list[str]) -> str:
    """The method that was named, or else the first that takes most of the flags."""
    name = named or max(_METHODS, key=lambda x: len({*given} & {*_METHODS[x].flags}))
    for flag in given:
        if flag not in _METHODS[name].flags:
            takers = " or ".join(x for x, method in _METHODS.items() if flag in method.flags)
            raise OptionError(flag, f"belongs to --method {takers}, not to {name}")
    return name


def _count(text: str) -> int | None:
    if text == "all":
        return None
    return min(whole_number("count", int(text) if text.isdecimal() else text, least=1), sys.maxsize)
