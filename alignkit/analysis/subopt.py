"""SubOpt (Clote, Lou and Denise): the ensemble, split by distance from a baseline alignment."""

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
    """Count the pairs that only one of two alignments holds.

    Parameters
    ----------
    first, second : Alignment
        Alignments of the same two sequences.

    Examples
    --------
    >>> import alignkit as ak
    >>> ensemble = ak.ensemble("CPSGCTNFKCA", "CPTGNYKCA", scoring="blosum62")
    >>> ak.analysis.trace_distance(ensemble.alignment("4M2D5M"), ensemble.alignment("3M2D6M"))
    2
    """
    if not (hasattr(first, "pairs") and hasattr(second, "pairs")):
        raise InputError("give alignments of alignkit; Ensemble.alignment converts others")
    return len({*map(tuple, first.pairs.tolist())} ^ {*map(tuple, second.pairs.tolist())})


def k_optimal_ties(ensemble: Ensemble, distance: int, reference: Any = None) -> Iterator[Alignment]:
    """Yield every alignment that ties for the best score at one distance from a baseline.

    Parameters
    ----------
    ensemble : Ensemble
        From `alignkit.ensemble`.
    distance : int
        The exact `trace_distance` from the baseline alignment.
    reference : object, optional
        The baseline alignment, in any form that `Ensemble.alignment` takes; it may be a few pairs,
        or none. By default the optimal alignment.

    Examples
    --------
    >>> import alignkit as ak
    >>> ensemble = ak.ensemble("CPSGCTNFKCA", "CPTGNYKCA", scoring="blosum62")
    >>> [found.cigar for found in ak.analysis.k_optimal_ties(ensemble, 2)]
    ['3M2D6M']
    """
    trace, limit = trace_and_limit(ensemble, reference, whole_number("distance", distance))
    if limit < distance:
        return iter(())
    paired = ensemble.engine.best_by_distance(ensemble.problem, trace, limit)
    ranking = Ranking(ensemble.problem, functools.lru_cache(2)(lambda k: [paired(k)]), trace)
    return (
        Alignment._of(ensemble, pairs) for pairs in ranking.ranked(END._replace(distance=limit), 0)
    )


def log_z_by_distance(
    ensemble: Ensemble, reference: Any = None, max_distance: int | None = None
) -> Floats:
    """Return the log of the summed weight Z_k of the alignments at each distance k = 0, 1, 2...

    Parameters
    ----------
    ensemble : Ensemble
        From `alignkit.ensemble`.
    reference : object, optional
        The baseline alignment, as for `k_optimal_ties`.
    max_distance : int, optional
        Where the array ends. It never goes beyond the number of baseline pairs plus min(m, n).

    Returns
    -------
    numpy.ndarray
        log Z_k by distance, with -inf where there is no alignment.

    Examples
    --------
    >>> import alignkit as ak
    >>> ensemble = ak.ensemble("CPSGCTNFKCA", "CPTGNYKCA", scoring="blosum62")
    >>> ak.analysis.log_z_by_distance(ensemble, max_distance=2).round(1).tolist()
    [12.8, 8.0, 10.6]
    """
    trace, limit = trace_and_limit(ensemble, reference, max_distance)
    return ensemble.engine.log_z_by_distance(ensemble.problem, trace, limit)


def distance_density(
    ensemble: Ensemble, reference: Any = None, max_distance: int | None = None
) -> Floats:
    """Return the probability Z_k / Z of each distance k = 0, 1, 2... from a baseline alignment.

    Parameters
    ----------
    ensemble : Ensemble
        From `alignkit.ensemble`.
    reference : object, optional
        The baseline alignment, as for `k_optimal_ties`.
    max_distance : int, optional
        Where the array ends, as for `log_z_by_distance`.

    Examples
    --------
    >>> import alignkit as ak
    >>> ensemble = ak.ensemble("CPSGCTNFKCA", "CPTGNYKCA", scoring="blosum62")
    >>> ak.analysis.distance_density(ensemble, max_distance=2).round(2).tolist()
    [0.84, 0.01, 0.09]
    """
    return density_of(ensemble, log_z_by_distance(ensemble, reference, max_distance), max_distance)


def density_of(ensemble: Ensemble, log_z: Floats, max_distance: int | None) -> Floats:
    """Z_k / Z. If every Z_k is given, Z is their sum, which can be more precise than `log_z`."""
    total = np.logaddexp.reduce(log_z) if max_distance is None else ensemble.log_z
    return np.asarray(np.exp(np.minimum(log_z - total, 0)))
