"""The states of a path, which may follow which, and where a path may begin and finish."""

import enum

import numpy as np

from alignkit.problem import Paths, Problem
from alignkit.support.arrays import Floats


class State(enum.IntEnum):
    """How a path arrives at cell (i, j), having passed a[:i] and b[:j]. The thesis's letters."""

    M = 0  # by a pair
    E = 1  # by a gap over residues of b
    F = 2  # by a gap over residues of a
    READY = 3  # in any way that lets a pair come next, even by starting here


M, E, F, READY = State

FOLLOWS: dict[Paths, dict[State, tuple[State, ...]]] = {
    Paths.TRACES: {E: (M,), F: (M, E)},
    Paths.ALTERNATING: {E: (M, F), F: (M, E)},
    Paths.EVENTS: {E: (M, E, F), F: (M, E, F)},
}


def _ends_are_events(problem: Problem) -> bool:
    """Whether end gaps are steps of a path like other gaps, as when traces are repeated."""
    return problem.paths is not Paths.TRACES and not problem.local


def beginnings(problem: Problem) -> dict[State, Floats]:
    """The score of beginning in a state at each (i, j), for the states that can begin a path."""
    m, n = problem.shape
    i, j = np.ogrid[: m + 1, : n + 1]
    entry = problem.entry(i, j)
    if not _ends_are_events(problem):
        return {READY: entry}
    places = {READY: (i == 0) & (j == 0), E: (i == 0) & (j > 0), F: (i > 0) & (j == 0)}
    return {state: np.where(place, entry, -np.inf) for state, place in places.items()}


def finishes(problem: Problem) -> dict[State, Floats]:
    """The score of finishing from a state at each (i, j), for the states that can."""
    m, n = problem.shape
    i, j = np.ogrid[: m + 1, : n + 1]
    scores = problem.exit(i, j)
    if not _ends_are_events(problem):
        return {M: scores}
    last_gap = {E: (i == m) & (j < n), F: (i < m) & (j == n)}
    found = {}
    for state in (M, E, F):
        place = (i == m) & (j == n) & (state is M)
        for gap, sources in FOLLOWS[problem.paths].items():
            place = place | (last_gap[gap] & (state in sources))
        found[state] = np.where(place, scores, -np.inf)
    return found
