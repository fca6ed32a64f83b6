"""The score or weight of given traces."""

from collections.abc import Callable
from typing import TypeAlias

import attrs
import numpy as np

from alignkit.backends.numpy.semiring import Best, Sum
from alignkit.backends.numpy.states import READY
from alignkit.backends.numpy.sweep import sweep
from alignkit.problem import PairTerms, Paths, Problem, Side
from alignkit.problem.traces import Traces, expand
from alignkit.support.arrays import Floats, Ints

_AtCell: TypeAlias = Callable[[Ints, Ints], Floats]
_Between: TypeAlias = Callable[[Ints, Ints, Ints, Ints], Floats]


def weigh(problem: Problem, traces: Traces, ring: Best | Sum) -> Floats:
    """Each trace's best score or log weight, over all the paths that give that trace."""
    entry, between, leave, empty = links(problem, ring)
    owners, count = traces.owners(), len(traces)
    i, j, length = traces.runs.T
    first, last = np.diff(owners, prepend=-1) != 0, np.diff(owners, append=count) != 0

    by_run = np.zeros(len(owners))
    by_run[first] += entry(i[first], j[first])
    by_run[~first] += between((i + length)[~last], (j + length)[~last], i[~first], j[~first])
    by_run[last] += leave((i + length)[last], (j + length)[last])
    pairs = expand(traces.runs)
    pair_scores = ring.lift(problem.pair(pairs[:, 0], pairs[:, 1]))
    by_pair = np.bincount(owners.repeat(length), pair_scores, count)
    filled = np.diff(traces.offsets) > 0
    total: Floats = np.where(filled, np.bincount(owners, by_run, count) + by_pair, empty)
    if anchors := len(problem.anchors()):
        assert problem.a.partners is not None
        held = problem.a.partners[pairs[:, 0]] == pairs[:, 1]
        total[np.bincount(owners.repeat(length), held, count) < anchors] = -np.inf
    return total


def links(problem: Problem, ring: Best | Sum) -> tuple[_AtCell, _Between, _AtCell, float]:
    """The values of a trace's gaps: before its first pair, between two, and after its last.

    These three are functions of positions. The fourth result is the value of the empty trace.
    """
    return (_single_path if problem.paths is Paths.TRACES else _many_paths)(problem, ring)


def _single_path(problem: Problem, ring: Best | Sum) -> tuple[_AtCell, _Between, _AtCell, float]:
    """`links`, where each trace has one path."""
    a, b = problem.a, problem.b

    def between(i: Ints, j: Ints, next_i: Ints, next_j: Ints) -> Floats:
        over_a = np.where(next_i > i, a.skipping(i, next_i), a.waiting(i))
        over_b = np.where(next_j > j, b.skipping(j, next_j), b.waiting(j))
        return ring.lift(over_a + over_b)

    return (
        lambda i, j: ring.lift(problem.entry(i, j)),
        between,
        lambda i, j: ring.lift(problem.exit(i, j)),
        float(ring.lift(np.array(problem.empty))),
    )


def _many_paths(problem: Problem, ring: Best | Sum) -> tuple[_AtCell, _Between, _AtCell, float]:
    """`links`, where a gap can be split in many ways. Sweeps that forbid pairs add those up."""
    m, n = problem.shape
    no_pairs = PairTerms([[-np.inf]], np.zeros(m), np.zeros(n))
    a, b = (Side(side.gaps, side.start, side.end) for side in (problem.a, problem.b))
    gaps_only = attrs.evolve(problem, pairs=no_pairs, a=a, b=b)
    before, after = sweep(gaps_only, ring), sweep(gaps_only.reversed(), ring)
    one_pair = PairTerms([[0, -np.inf], [-np.inf, -np.inf]], np.arange(m) > 0, np.arange(n) > 0)
    inside = sweep(attrs.evolve(gaps_only, pairs=one_pair, local=True, a=_pinned(a)), ring)
    return (
        lambda i, j: before.states[READY][i, j],
        lambda i, j, next_i, next_j: inside.states[READY][next_i - i + 1, next_j - j + 1],
        lambda i, j: after.states[READY][m - i, n - j],
        float(before.total),
    )


def _pinned(side: Side) -> Side:
    """The side with no overhang allowed at its start."""
    start = np.full_like(side.start, -np.inf)
    start[0] = 0
    return attrs.evolve(side, start=start)
