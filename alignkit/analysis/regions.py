"""Which pairs can be relied on: by their probability, or by what it costs to do without them."""

from typing import NamedTuple

import numpy as np

from alignkit.analysis.tables import TwoWays, checked_margin, pair_table, repeats_traces
from alignkit.backends.numpy.states import E, M
from alignkit.backends.numpy.traceback import tie_tolerance
from alignkit.ensembles.ensemble import Ensemble
from alignkit.problem import Surcharges
from alignkit.problem.traces import Traces
from alignkit.support.arrays import Floats, Ints


class Segment(NamedTuple):
    """A gapless run of pairs, as half-open ranges of `a` and `b`."""

    a_start: int
    a_end: int
    b_start: int
    b_end: int


def reliable_segments(ensemble: Ensemble, threshold: float = 0.9) -> list[Segment]:
    """The runs of pairs more probable than `threshold`. From 0.5 up, they form an alignment."""
    return _segments(ensemble.probable_pairs(threshold)[0])


def stable_regions(ensemble: Ensemble, margin: float) -> list[Segment]:
    """The runs of pairs that all alignments within `margin` share (Vingron and Argos 1990)."""
    return stable_under(ensemble, checked_margin(margin), robustness(ensemble))


def stable_under(ensemble: Ensemble, margin: float, table: Floats) -> list[Segment]:
    """`stable_regions`, given the table of robustness."""
    stable = table > margin + tie_tolerance(ensemble.optimal_score)
    return _segments(np.argwhere(stable | np.isposinf(table)))


def _segments(pairs: Ints) -> list[Segment]:
    by_diagonal = pairs[np.lexsort((pairs[:, 0], pairs[:, 1] - pairs[:, 0]))]
    runs = sorted(Traces.from_pairs([by_diagonal]).runs.tolist())
    return [Segment(i, i + length, j, j + length) for i, j, length in runs]


def robustness(ensemble: Ensemble) -> Floats:
    """The best score with each pair less the best without it, (m, n) (Mevissen and Vingron 1996).

    It is positive for the pairs that every optimum holds, and infinite for an anchor.
    """
    both, best = TwoWays.of(ensemble, best=True), ensemble.optimal_score
    i, j = ensemble.optimal().pairs.T
    table = both.through - best
    if repeats_traces(ensemble):
        without = _best_without_each(ensemble)
    else:
        rivals = both.through[i]
        rivals[np.arange(len(i)), j] = -np.inf
        without = np.maximum(rivals.max(axis=1, initial=-np.inf), _best_unpaired(both)[i])
    table[i, j] = best - without
    table[np.abs(table) <= tie_tolerance(best)] = 0
    return table


def _best_without_each(ensemble: Ensemble) -> Floats:
    """The optimal score with each pair of the optimum forbidden in turn."""
    scores, found = pair_table(ensemble.problem), []
    for i, j in ensemble.optimal().pairs:
        kept, scores[i, j] = scores[i, j], -np.inf
        altered = ensemble.problem.with_pair_table(scores)
        found.append(float(ensemble.engine_for(altered).tables(altered, best=True).total))
        scores[i, j] = kept
    return np.array(found)


def _best_unpaired(both: TwoWays) -> Floats:
    """The best score of the alignments that leave each residue of `a` without a partner."""
    problem, states, onward = both.problem, both.forward.states, both.onward(M)
    (m, n), side = problem.shape, problem.a
    i, j = np.arange(m + 1), np.arange(n + 1)

    first = (problem.entry(i[:, None], j) + onward).max(axis=1)
    last = (states[M] + problem.exit(i[:, None], j)).max(axis=1)
    best = np.maximum(np.maximum.accumulate(first[::-1])[-2::-1], np.maximum.accumulate(last)[:-1])
    best = np.maximum(best, problem.empty)

    before, after = np.maximum(states[M] + problem.b.waiting(j), states[E]), onward.copy()
    extra = side.surcharges or Surcharges(*np.zeros((3, m + 1)))
    opening, closing = extra.opening, extra.closing
    before -= opening[:, None]
    after -= closing[:, None]
    head = min(len(side.gaps.head), m)
    for length in range(1, head + 1):
        if length == head:
            # A longer gap is one of this length, extended at either end.
            extend = np.where(side.skipping(i[:-1], i[1:]) > -np.inf, -side.gaps.extend, -np.inf)
            for near, far in zip(range(m), reversed(range(m)), strict=True):
                before[near + 1] = np.maximum(before[near + 1], before[near] + extend[near])
                after[far] = np.maximum(after[far], after[far + 1] + extend[far])
        s, t = i[:-length], i[length:]
        gaps = (before[:-length] + after[length:]).max(axis=1)
        gaps += side.skipping(s, t) + opening[s] + closing[t]
        for offset in range(length):
            best[s + offset] = np.maximum(best[s + offset], gaps)
    return np.asarray(best)
