"""Miyazawa's probability alignment."""

import bisect

import numpy as np

from alignkit.ensembles.alignment import Alignment
from alignkit.ensembles.cut import to_cut
from alignkit.ensembles.ensemble import Ensemble
from alignkit.support.errors import probability

_NEGLIGIBLE = 1e-5  # no backend has to resolve less
_DIGITS = 9  # probabilities that agree this far are tied


def probability_alignment(ensemble: Ensemble, threshold: float = 0.0) -> Alignment:
    """Build an alignment greedily from the most probable pairs (Miyazawa 1995).

    It takes the most probable pair, then does the same in the regions before and after it. A region
    stays unpaired if a residue of its best pair is more likely to have no partner.

    Parameters
    ----------
    ensemble : Ensemble
        From `alignkit.ensemble`.
    threshold : float
        Only pairs above this probability are kept. At 0.5, the result holds every such pair.

    Examples
    --------
    >>> import alignkit as ak
    >>> ensemble = ak.ensemble("CPSGCTNFKCA", "CPTGNYKCA", scoring="blosum62")
    >>> print(ak.analysis.probability_alignment(ensemble))
    CPSGCTNFKCA
    CPTG--NYKCA
    """
    least = probability("threshold", threshold)
    pairs, posteriors = ensemble.probable_pairs(max(least, _NEGLIGIBLE))
    posteriors = posteriors.astype(float).round(_DIGITS)
    alone_a, alone_b = ensemble.unpaired_probabilities()
    doubtful = posteriors < np.maximum(alone_a[pairs[:, 0]], alone_b[pairs[:, 1]]).round(_DIGITS)
    pairs = to_cut(ensemble, pairs)
    order = np.lexsort((pairs[:, 0], doubtful, -posteriors))
    order = order[posteriors[order] > least]

    m, n = ensemble.problem.shape
    chosen = [(-1, -1), (m, n)]
    closed = set()  # regions that stay unpaired, each known by the pair before it
    for (i, j), is_doubtful in zip(pairs[order].tolist(), doubtful[order].tolist(), strict=True):
        at = bisect.bisect(chosen, (i, j))
        before, after = chosen[at - 1], chosen[at]
        if before[0] < i < after[0] and before[1] < j < after[1] and before not in closed:
            if is_doubtful:
                closed.add(before)
            else:
                chosen.insert(at, (i, j))
    return Alignment._of(ensemble, np.array(chosen[1:-1], np.int64).reshape(-1, 2))
