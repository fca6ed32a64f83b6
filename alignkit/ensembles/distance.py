"""The best alignment at each trace distance from a baseline alignment."""

from typing import TYPE_CHECKING, Any

import attrs

from alignkit.ensembles.alignment import Alignment
from alignkit.support.arrays import Ints
from alignkit.support.errors import TooLargeError, whole_number

if TYPE_CHECKING:
    from alignkit.ensembles.ensemble import Ensemble

_ORDINARY_BYTES, _BYTES_PER_CELL = 200 * 10**6, 40  # the second is needed at any distance
_FEWEST_DISTANCES = 20


def k_optimal(
    ensemble: "Ensemble", reference: Any, max_distance: int | None
) -> dict[int, Alignment]:
    """See `Ensemble.k_optimal`."""
    trace, limit = trace_and_limit(ensemble, reference, max_distance)
    return _alignments(ensemble, ensemble.engine.k_optimal(ensemble.problem, trace, limit))


def nearest_k_optimal(
    ensemble: "Ensemble", reference: Any
) -> tuple[dict[int, Alignment], int | None]:
    """`k_optimal` as far as ordinary memory reaches, and that distance unless it is the last."""
    trace, limit = trace_and_limit(ensemble, reference, None)
    m, n = ensemble.problem.shape
    memory = min(ensemble.problem.memory, _ORDINARY_BYTES + _BYTES_PER_CELL * m * n)
    try:
        found = ensemble.engine.k_optimal(
            attrs.evolve(ensemble.problem, memory=memory), trace, limit
        )
    except TooLargeError as error:
        reach = error.advice.get("max_distance", min(limit, _FEWEST_DISTANCES))
    else:
        return _alignments(ensemble, found), None
    return k_optimal(ensemble, reference, reach), reach if reach < limit else None


def _alignments(ensemble: "Ensemble", found: dict[int, Ints]) -> dict[int, Alignment]:
    return {distance: Alignment._of(ensemble, pairs) for distance, pairs in sorted(found.items())}


def trace_and_limit(
    ensemble: "Ensemble", reference: Any, max_distance: int | None
) -> tuple[Ints, int]:
    """The pairs of the baseline alignment, and the largest distance from it worth trying."""
    _ = ensemble.optimal_score  # raises InputError if no alignment is possible
    trace = (ensemble.optimal() if reference is None else ensemble.alignment(reference))._in_problem
    limit = len(trace) + min(ensemble.problem.shape)
    if max_distance is not None:
        limit = min(limit, whole_number("max_distance", max_distance))
    return trace, limit
