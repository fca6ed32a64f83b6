"""The best alignment at each trace distance from a baseline alignment."""

from typing import TYPE_CHECKING, Any

from alignkit.ensembles.alignment import Alignment
from alignkit.support.arrays import Ints
from alignkit.support.errors import whole_number

if TYPE_CHECKING:
    from alignkit.ensembles.ensemble import Ensemble


def k_optimal(
    ensemble: "Ensemble", reference: Any, max_distance: int | None
) -> dict[int, Alignment]:
    """See `Ensemble.k_optimal`."""
    trace, limit = trace_and_limit(ensemble, reference, max_distance)
    found = ensemble.engine.k_optimal(ensemble.problem, trace, limit)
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
