"""Which pairs can be relied on: by their probability, or by the score lost without them."""

from typing import NamedTuple

import numpy as np

from alignkit.analysis.tables import TwoWays, checked_margin, pair_table, repeats_traces
from alignkit.backends.numpy.states import E, M
from alignkit.backends.numpy.traceback import tie_tolerance
from alignkit.ensembles.cut import rows_to_origin
from alignkit.ensembles.ensemble import Ensemble
from alignkit.problem import Surcharges
from alignkit.problem.traces import Traces
from alignkit.support.arrays import Floats, Ints


class Segment(NamedTuple):
    """A gapless run of pairs.

    Attributes
    ----------
    a_start, a_end : int
        Its half-open range in `a`, counted from 0.
    b_start, b_end : int
        The same in `b`.

    Examples
    --------
    >>> import alignkit as ak
    >>> ensemble = ak.ensemble("CPSGCTNFKCA", "CPTGNYKCA", scoring="blosum62")
    >>> segment = ak.analysis.reliable_segments(ensemble)[0]
    >>> ensemble.a.residues[segment.a_start : segment.a_end]
    'CPS'
    """

    a_start: int
    a_end: int
    b_start: int
    b_end: int


def reliable_segments(ensemble: Ensemble, threshold: float = 0.9) -> list[Segment]:
    """Find the gapless runs of pairs that are above a probability.

    Parameters
    ----------
    ensemble : Ensemble
        From `alignkit.ensemble`.
    threshold : float
        The probability. From 0.5 up, the runs together form one alignment.

    Examples
    --------
    >>> import alignkit as ak
    >>> ensemble = ak.ensemble("CPSGCTNFKCA", "CPTGNYKCA", scoring="blosum62")
    >>> [tuple(segment) for segment in ak.analysis.reliable_segments(ensemble, 0.95)]
    [(0, 2, 0, 2), (7, 11, 5, 9)]
    """
    return _segments(ensemble.probable_pairs(threshold)[0])


def stable_regions(ensemble: Ensemble, margin: float) -> list[Segment]:
    """Find the runs of pairs that all near-optimal alignments share (Vingron and Argos 1990).

    Parameters
    ----------
    ensemble : Ensemble
        From `alignkit.ensemble`.
    margin : float
        How far below the optimal score an alignment still counts as near.

    Examples
    --------
    >>> import alignkit as ak
    >>> ensemble = ak.ensemble("CPSGCTNFKCA", "CPTGNYKCA", scoring="blosum62")
    >>> ak.analysis.stable_regions(ensemble, margin=10)[0]
    Segment(a_start=0, a_end=2, b_start=0, b_end=2)
    """
    return stable_under(ensemble, checked_margin(margin), robustness(ensemble))


def stable_under(ensemble: Ensemble, margin: float, table: Floats) -> list[Segment]:
    """`stable_regions`, from a table that `robustness` has already computed."""
    stable = table > margin + tie_tolerance(ensemble.optimal_score)
    return _segments(np.argwhere(stable | np.isposinf(table)))


def _segments(pairs: Ints) -> list[Segment]:
    by_diagonal = pairs[np.lexsort((pairs[:, 0], pairs[:, 1] - pairs[:, 0]))]
    runs = sorted(Traces.from_pairs([by_diagonal]).runs.tolist())
    return [Segment(i, i + length, j, j + length) for i, j, length in runs]


def robustness(ensemble: Ensemble) -> Floats:
    """Return the best score with each pair less the best without it (Mevissen and Vingron 1996).

    Parameters
    ----------
    ensemble : Ensemble
        From `alignkit.ensemble`.

    Returns
    -------
    numpy.ndarray
        (m, n). Positive for the pairs that every optimal alignment holds, and infinite for an
        anchor.

    Examples
    --------
    >>> import alignkit as ak
    >>> ensemble = ak.ensemble("CPSGCTNFKCA", "CPTGNYKCA", scoring="blosum62")
    >>> i, j = ensemble.optimal().pairs.T
    >>> ak.analysis.robustness(ensemble)[i, j].round().tolist()
    [15.0, 15.0, 10.0, 8.0, 9.0, 14.0, 19.0, 19.0, 16.0]
    """
    both, best = TwoWays.of(ensemble, best=True), ensemble.optimal_score
    i, j = ensemble.optimal()._in_problem.T
    table = both.through - best
    if repeats_traces(ensemble):
        without = _best_without_each(ensemble)
    else:
        rivals = both.through[i]
        rivals[np.arange(len(i)), j] = -np.inf
        without = np.maximum(rivals.max(axis=1, initial=-np.inf), _best_unpaired(both)[i])
    table[i, j] = best - without
    table[np.abs(table) <= tie_tolerance(best)] = 0
    return rows_to_origin(ensemble, table)


def _best_without_each(ensemble: Ensemble) -> Floats:
    """The optimal score with each pair of the optimum forbidden in turn."""
    scores, found = pair_table(ensemble.problem), []
    for i, j in ensemble.optimal()._in_problem:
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

    # The residue may lie before the first pair or after the last, or there may be no pair.
    first = (problem.entry(i[:, None], j) + onward).max(axis=1)
    last = (states[M] + problem.exit(i[:, None], j)).max(axis=1)
    best = np.maximum(np.maximum.accumulate(first[::-1])[-2::-1], np.maximum.accumulate(last)[:-1])
    best = np.maximum(best, problem.empty)

    # Or it lies in an interior gap: try each length in the gap cost table.
    before, after = np.maximum(states[M] + problem.b.waiting(j), states[E]), onward.copy()
    extra = side.surcharges or Surcharges(*np.zeros((3, m + 1)))
    opening, closing = extra.opening, extra.closing
    before -= opening[:, None]
    after -= closing[:, None]
    longest = min(len(side.gaps.head), m)
    for length in range(1, longest + 1):
        if length == longest:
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
