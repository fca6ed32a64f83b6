"""Walking back through the tables, many walkers at a time (thesis, section 2.9).

Each step lists the ways in which a path could have come, in the order of the tie rule. The
optimal trace takes the first of the best; a sample draws one by its weight.
"""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from alignkit.backends.numpy.semiring import Best, Semiring, Sum
from alignkit.backends.numpy.states import FOLLOWS, READY, E, F, M, State, beginnings, finishes
from alignkit.backends.numpy.sweep import Tables, source_score, sweep
from alignkit.problem import Problem
from alignkit.problem.traces import Traces
from alignkit.support.arrays import Floats, Ints

BEGUN = -1
"""In place of a state: the path began here."""

_WALKERS = 2048

Choose: TypeAlias = Callable[[Floats, Ints], Ints]
"""From weights, (walkers, ways) or one row for all, and the walkers' indices: each one's way."""


class Ways(NamedTuple):
    """For each walker and way, its weight; for each way, the state and how far back it lies."""

    weights: Floats
    state: Ints
    back_i: Ints
    back_j: Ints


class Walk:
    """The ways back through one problem's tables, under `Best` or `Sum`."""

    def __init__(self, problem: Problem, ring: Semiring, tables: Tables) -> None:
        self.problem, self.ring, self.z = problem, ring, tables.states
        self.begin = beginnings(problem)

    def last(self) -> Ways:
        """The ways to finish, as steps back from (m, n): the empty trace, then later cells."""
        m, n = self.problem.shape
        finish = finishes(self.problem)
        weights = np.stack([self.ring.times(self.z[s], finish[s]) for s in finish], axis=2)
        back_i, back_j, which = np.indices((m + 1, n + 1, len(finish)), np.int32).reshape(3, -1)
        return Ways(
            np.append(self.ring.lift(np.array(self.problem.empty)), weights[::-1, ::-1])[None],
            np.append(BEGUN, np.array(list(finish))[which]),
            np.append(0, back_i),
            np.append(0, back_j),
        )

    def ways(self, state: State, i: Ints, j: Ints) -> Ways:
        """How paths come to be in READY, E or F at each (i, j)."""
        problem, ring, z = self.problem, self.ring, self.z
        begun = ring.lift(self.begin[state][i, j] if state in self.begin else i * 0.0 - np.inf)
        if state is READY:
            alone = ring.times(z[E][i, j], problem.a.waiting(i))
            weights = np.column_stack([z[M][i, j], begun, alone, z[F][i, j]])
            return Ways(weights, np.array([M, BEGUN, E, F]), np.zeros(4, int), np.zeros(4, int))
        side, t = (problem.b, j) if state is E else (problem.a, i)
        sources = FOLLOWS[problem.paths][state]
        lengths = np.arange(1, t.max() + 1)
        back_i, back_j = lengths * (state is F), lengths * (state is E)
        gap = side.skipping(t[:, None] - lengths, t[:, None])
        cells = i[:, None] - back_i, j[:, None] - back_j
        by_source = [
            ring.times(z[s][cells], gap + source_score(problem, state, s, cells[1]))
            for s in sources
        ]
        return Ways(
            np.column_stack([begun, np.stack(by_source, axis=2).reshape(len(t), -1)]),
            np.append(BEGUN, np.tile(sources, len(lengths))),
            np.append(0, back_i.repeat(len(sources))),
            np.append(0, back_j.repeat(len(sources))),
        )

    def run(self, last: Ways, count: int, choose: Choose) -> Traces:
        """Trace `count` paths back from the end. `choose` picks among the ways at each step."""
        m, n = self.problem.shape
        way = choose(last.weights, np.arange(count))
        state, i, j = last.state[way], m - last.back_i[way], n - last.back_j[way]
        found = [np.empty((0, 3), int)]
        while (state != BEGUN).any():
            who = np.flatnonzero(state == M)
            i[who] -= 1
            j[who] -= 1
            state[who] = READY
            found.append(np.column_stack([who, i[who], j[who]]))
            for current in (READY, F, E):
                if len(who := np.flatnonzero(state == current)):
                    ways = self.ways(current, i[who], j[who])
                    way = choose(ways.weights, who)
                    state[who] = ways.state[way]
                    i[who] -= ways.back_i[way]
                    j[who] -= ways.back_j[way]
        steps = np.concatenate(found[::-1])
        steps = steps[np.argsort(steps[:, 0], kind="stable")]
        return Traces.from_owned(steps[:, 1:], steps[:, 0], count)


def tie_tolerance(best: "Floats | float") -> "Floats | float":
    """Scores this near to the best are tied with it, so that rounding decides nothing."""
    return 1e-10 + 1e-11 * np.abs(best)


def optimal(problem: Problem) -> Ints:
    """See `Backend.optimal`."""

    def first_best(weights: Floats, who: Ints) -> Ints:
        best = weights.max(axis=1, keepdims=True)
        return np.asarray(np.argmax(weights >= best - tie_tolerance(best), axis=1))

    walk = Walk(problem, Best(), sweep(problem, Best()))
    return walk.run(walk.last(), 1, first_best).pairs(0)


class _Dice:
    """Random choices by weight: a SplitMix64 stream (Steele, Lea and Flood 2014) to a sample."""

    STEP = np.uint64(0x9E3779B97F4A7C15)

    def __init__(self, seed: int, numbers: range) -> None:
        start = self.mix(np.array([seed], np.uint64) + self.STEP)
        self.state = self.mix(start + np.array(numbers, np.uint64) * self.STEP)

    @staticmethod
    def mix(x: Ints) -> Ints:
        x = (x ^ (x >> 30)) * np.uint64(0xBF58476D1CE4E5B9)
        x = (x ^ (x >> 27)) * np.uint64(0x94D049BB133111EB)
        return np.asarray(x ^ (x >> 31))

    def __call__(self, weights: Floats, who: Ints) -> Ints:
        self.state[who] += self.STEP
        uniform = (self.mix(self.state[who]) >> 11) * 2.0**-53
        running = np.exp(weights - weights.max(axis=1, keepdims=True)).cumsum(axis=1)
        targets = uniform * running[:, -1]
        if len(running) == 1:
            return np.asarray(np.searchsorted(running[0], targets, side="right"))
        return np.asarray((running <= targets[:, None]).sum(axis=1))


def sample(problem: Problem, numbers: range, seed: int) -> Traces:
    """See `Backend.sample`."""
    ring = Sum(problem.kt)
    walk = Walk(problem, ring, sweep(problem, ring))
    last = walk.last()
    groups = (numbers[at : at + _WALKERS] for at in range(0, len(numbers), _WALKERS))
    return Traces.joined([walk.run(last, len(group), _Dice(seed, group)) for group in groups])
