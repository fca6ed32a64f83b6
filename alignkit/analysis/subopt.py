"""SubOpt (Clote, Lou and Denise): the ensemble, split by trace distance from a reference.

A `reference` is anything that `Ensemble.alignment` takes, such as a few pairs or none. By default
it is the optimal alignment.
"""

import functools
from collections.abc import Iterator
from typing import Any

import numpy as np

from alignkit.backends.numpy.ranking import END, Ranking
from alignkit.ensembles.alignment import Alignment
from alignkit.ensembles.distance import trace_and_limit
from alignkit.ensembles.ensemble import Ensemble
from alignkit.support.arrays import Floats
from alignkit.support.errors import InputError, whole_number


def trace_distance(first: Alignment, second: Alignment) -> int:
    """The number of pairs that one alignment holds and the other does not."""
    if not (hasattr(first, "pairs") and hasattr(second, "pairs")):
        raise InputError("give alignments of alignkit; Ensemble.alignment converts others")
    return len({*map(tuple, first.pairs.tolist())} ^ {*map(tuple, second.pairs.tolist())})


def k_optimal_ties(ensemble: Ensemble, distance: int, reference: Any = None) -> Iterator[Alignment]:
    """Every alignment that ties for the best score at exactly this distance."""
    trace, limit = trace_and_limit(ensemble, reference, whole_number("distance", distance))
    if limit < distance:
        return iter(())
    paired = ensemble.engine.best_by_distance(ensemble.problem, trace, limit)
    ranking = Ranking(ensemble.problem, functools.lru_cache(2)(lambda k: [paired(k)]), trace)
    return (Alignment(ensemble, pairs) for pairs in ranking.ranked(END._replace(distance=limit), 0))


def log_z_by_distance(
    ensemble: Ensemble, reference: Any = None, max_distance: int | None = None
) -> Floats:
    """log Z_k, the summed weight of the alignments at distance k = 0, 1, 2...; -inf if none.

    The array ends at `max_distance`, or sooner at |reference| + min(m, n), which none can pass.
    """
    trace, limit = trace_and_limit(ensemble, reference, max_distance)
    return ensemble.engine.log_z_by_distance(ensemble.problem, trace, limit)


def distance_density(
    ensemble: Ensemble, reference: Any = None, max_distance: int | None = None
) -> Floats:
    """Z_k / Z: the probability of each distance that `log_z_by_distance` lists."""
    return density_of(ensemble, log_z_by_distance(ensemble, reference, max_distance), max_distance)


def density_of(ensemble: Ensemble, log_z: Floats, max_distance: int | None) -> Floats:
    """With every Z_k at hand their own sum serves as Z, since a backend's may have fewer digits."""
    total = np.logaddexp.reduce(log_z) if max_distance is None else ensemble.log_z
    return np.asarray(np.exp(np.minimum(log_z - total, 0)))
