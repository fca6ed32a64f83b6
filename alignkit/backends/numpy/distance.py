"""The sweep with its paths told apart by trace distance (Clote, Lou and Denise).

A trace lies at distance |baseline| + |trace| - 2 |both| from a baseline alignment. The empty trace
is thus at |baseline|, and each pair takes it one nearer if the baseline holds that pair, or else
one further. Time and memory grow as m * n * (|baseline| + limit).
"""

from collections.abc import Callable

import numpy as np

from alignkit.backends.numpy.ranking import END, Ranking
from alignkit.backends.numpy.semiring import Best, Semiring, Sum, Values
from alignkit.backends.numpy.states import M
from alignkit.backends.numpy.sweep import Tables, sweep, table_bytes
from alignkit.problem import Problem
from alignkit.support.arrays import Floats, Ints
from alignkit.support.memory import require_memory


class _ByDistance(Semiring):
    """An element of another semiring for each distance, along a last axis."""

    def __init__(self, ring: Semiring, problem: Problem, trace: Ints, limit: int) -> None:
        self.ring, self.origin = ring, len(trace)
        self.size = _distances_held(problem, trace, limit)
        self.partners = np.full(problem.shape[0] + 1, -2)
        self.partners[trace[:, 0]] = trace[:, 1]

    def lift(self, scores: Floats) -> Values:
        lifted = np.full((*np.shape(scores), self.size), -np.inf)
        lifted[..., self.origin] = self.ring.lift(scores)
        return lifted

    def plus(self, x: Values, y: Values) -> Values:
        return self.ring.plus(x, y)

    def total(self, x: Values) -> Values:
        return self.ring.total(x)

    def times(self, x: Values, scores: Floats) -> Values:
        return self.ring.times(x, np.asarray(scores)[..., None])

    def pair(self, x: Values, scores: Floats, i: Ints, j: Ints) -> Values:
        padded = np.full((len(x), self.size + 2), -np.inf)
        padded[:, 1:-1] = self.times(x, scores)
        return np.where((self.partners[i] == j)[:, None], padded[:, 2:], padded[:, :-2])


def _distances_held(problem: Problem, trace: Ints, limit: int) -> int:
    return max(len(trace) + min(*problem.shape, limit), limit) + 1


def _sweep(
    problem: Problem, ring: Semiring, trace: Ints, limit: int, option: str = "max_distance"
) -> Tables:
    def need(limit: int) -> int:
        return table_bytes(problem, 8 * _distances_held(problem, trace, limit))

    m, n = problem.shape
    purpose = f"the NumPy backend's distances up to {limit} for {m} x {n} residues"
    require_memory(need(limit), problem.memory, purpose, lower=(option, range(1, limit), need))
    return sweep(problem, _ByDistance(ring, problem, trace, limit))


def k_optimal(problem: Problem, trace: Ints, limit: int) -> dict[int, Ints]:
    """See `Backend.k_optimal`."""
    tables = _sweep(problem, Best(), trace, limit)
    ranking = Ranking(problem, lambda k: [state[..., k] for state in tables.states], trace)
    reachable = np.flatnonzero(tables.total[: limit + 1] > -np.inf).tolist()
    return {k: ranking.best(END._replace(distance=k)) for k in reachable}


def log_z_by_distance(problem: Problem, trace: Ints, limit: int) -> Floats:
    """See `Backend.log_z_by_distance`."""
    return _sweep(problem, Sum(problem.kt), trace, limit).total[: limit + 1]


def best_by_distance(problem: Problem, trace: Ints, limit: int) -> Callable[[int], Floats]:
    """See `Backend.best_by_distance`."""
    paired = _sweep(problem, Best(), trace, limit, "distance").states[M]
    return lambda distance: paired[..., distance]
