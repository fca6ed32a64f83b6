"""The optimal alignment as a function of one gap cost (Waterman, Eggert and Lander 1992).

The score of an alignment is convex and piecewise linear in a cost, so the optimal score is too.
If different alignments are best at the two ends of a range, the next cost to try is the one at
which they tie (Eisner and Severance 1976). That takes a few alignments for each interval.
"""

import functools
from typing import Literal, NamedTuple

import attrs
import numpy as np

from alignkit.backends.numpy.traceback import tie_tolerance
from alignkit.ensembles.alignment import Alignment
from alignkit.ensembles.ensemble import Ensemble
from alignkit.support.errors import OptionError, cost

_HIGH = {"gap_open": 20.0, "gap_extend": 5.0}  # in units of k: far beyond any cost in use
_NARROWEST = 1e-8  # as a share of the cost; rounding blurs a narrower interval


class Interval(NamedTuple):
    """One result of `gap_cost_intervals`.

    Attributes
    ----------
    low, high : float
        The range of the gap cost.
    alignment : Alignment
        The alignment that is optimal throughout it, scored at the middle of the range.

    Examples
    --------
    >>> import alignkit as ak
    >>> ensemble = ak.ensemble("CPSGCTNFKCA", "CPTGNYKCA", scoring="blosum62")
    >>> low, high, alignment = ak.analysis.gap_cost_intervals(ensemble, low=5, high=15)[0]
    >>> low, high, alignment.cigar
    (5.0, 15.0, '4M2D5M')
    """

    low: float
    high: float
    alignment: Alignment


def gap_cost_intervals(
    ensemble: Ensemble,
    vary: Literal["gap_open", "gap_extend"] = "gap_open",
    low: float = 0.0,
    high: float | None = None,
) -> list[Interval]:
    """Find how the optimal alignment changes as one gap cost rises.

    Parameters
    ----------
    ensemble : Ensemble
        From `alignkit.ensemble`.
    vary : {"gap_open", "gap_extend"}
        The cost to vary. The other keeps its value.
    low, high : float
        The range to search. By default `high` is 20 k for `gap_open` and 5 k for `gap_extend`.

    Returns
    -------
    list of Interval
        The ranges in which the optimal alignment stays the same, in rising order.

    Examples
    --------
    >>> import alignkit as ak
    >>> ensemble = ak.ensemble("CPSGCTNFKCA", "CPTGNYKCA", scoring="blosum62")
    >>> for low, high, alignment in ak.analysis.gap_cost_intervals(ensemble, high=40):
    ...     print(round(low), round(high), alignment.cigar)
    0 28 4M2D5M
    28 40 2D9M
    """
    if vary not in _HIGH:
        raise OptionError("vary", f"must be 'gap_open' or 'gap_extend', not {vary!r}")
    low = cost("low", low)
    high = _HIGH[vary] * ensemble.model.k if high is None else cost("high", high)
    if high <= low:
        raise OptionError("high", f"must lie above the low cost of {low:g}, not at {high:g}")

    @functools.cache
    def at(value: float) -> Ensemble:
        costs = (value, None) if vary == "gap_open" else (None, value)
        model = attrs.evolve(ensemble.model, gaps=ensemble.model.gaps.with_costs(*costs))
        problem = model.problem(*ensemble._aligned, ensemble.problem.memory)
        problem = attrs.evolve(problem, pairs=ensemble.problem.pairs, band=ensemble.problem.band)
        problem = problem.anchored(ensemble.problem.anchors())
        engine = ensemble.engine_for(problem)
        return attrs.evolve(ensemble, model=model, problem=problem, engine=engine)

    def score(best_at: float, value: float) -> float:
        return Alignment(at(value), at(best_at).optimal().pairs).score

    def split(left: float, right: float) -> float | None:
        """A cost between the two, unless the optimal score is linear there."""
        middle, ends = (left + right) / 2, np.array([score(left, left), score(right, right)])
        tolerance = tie_tolerance(np.abs(ends).max())
        lost_left, lost_right = ends - (score(right, left), score(left, right))
        if min(lost_left, lost_right) > tolerance:
            return float(left + (right - left) * lost_left / (lost_left + lost_right))
        # One alignment is best at both ends, but its end-gap choice may change between them.
        holder = left if lost_right <= tolerance else right
        return middle if ends.mean() - score(holder, middle) > tolerance else None

    found: list[tuple[float, float, Alignment]] = []
    left, pending = low, [high]
    while pending:
        right = pending[-1]
        if not (narrow := right - left <= _NARROWEST * right):
            between = split(left, right)
            if between is not None and left < between < right:
                pending.append(between)
                continue
        best = at((left + right) / 2).optimal()
        if found and (narrow or found[-1][2] == best):
            left, _, best = found.pop()
        found.append((left, right, best))
        left = pending.pop()
    return [Interval(a, b, Alignment(at((a + b) / 2), best.pairs)) for a, b, best in found]
