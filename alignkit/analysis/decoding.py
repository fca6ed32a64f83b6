"""Miyazawa's probability alignment."""

import bisect

import numpy as np

from alignkit.ensembles.alignment import Alignment
from alignkit.ensembles.ensemble import Ensemble
from alignkit.support.errors import probability

_NEGLIGIBLE = 1e-5  # no backend has to resolve less
_DIGITS = 9  # probabilities that agree this far are tied


def probability_alignment(ensemble: Ensemble, threshold: float = 0.0) -> Alignment:
    """The most probable pair, then the same on either side of it, and so on (Miyazawa 1995).

    A stretch stays unpaired once its best pair is less probable than that either residue has no
    partner. Only pairs above `threshold` are kept: at 0.5, that is every such pair there is.
    """
    least = probability("threshold", threshold)
    pairs, chances = ensemble.probable_pairs(max(least, _NEGLIGIBLE))
    chances = chances.astype(float).round(_DIGITS)
    alone_a, alone_b = ensemble.unpaired_probabilities()
    doubtful = chances < np.maximum(alone_a[pairs[:, 0]], alone_b[pairs[:, 1]]).round(_DIGITS)
    order = np.lexsort((doubtful, -chances))
    order = order[chances[order] > least]

    m, n = ensemble.problem.shape
    chosen = [(-1, -1), (m, n)]
    closed = set()  # stretches, by the pair that precedes them
    for (i, j), is_doubtful in zip(pairs[order].tolist(), doubtful[order].tolist(), strict=True):
        at = bisect.bisect(chosen, (i, j))
        before, after = chosen[at - 1], chosen[at]
        if before[0] < i < after[0] and before[1] < j < after[1] and before not in closed:
            if is_doubtful:
                closed.add(before)
            else:
                chosen.insert(at, (i, j))
    return Alignment(ensemble, np.array(chosen[1:-1], np.int64).reshape(-1, 2))
