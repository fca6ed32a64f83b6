"""The forward recurrence (thesis, eq. 17 and 18), over any semiring.

    M[i, j]     = READY[i-1, j-1] * pair(i-1, j-1)
    E[i, j]     = sum over L of  M[i, j-L]               * gap over b[j-L:j]
    F[i, j]     = sum over L of (M[i-L, j] + E[i-L, j])  * gap over a[i-L:i]
    READY[i, j] = M[i, j] + E[i, j] + F[i, j] + entry(i, j)
    Z           = sum over (i, j) of M[i, j] * exit(i, j), + empty

Every cell needs only earlier anti-diagonals, so each of those is one vector step. The sums over
L take time in proportion to the gap cost table's length; longer gaps share one running sum.
"""

import functools

import attrs
import numpy as np

from alignkit.backends.numpy.semiring import Semiring, Values
from alignkit.backends.numpy.states import FOLLOWS, READY, E, F, M, State, beginnings, finishes
from alignkit.problem import Problem, Side
from alignkit.support.arrays import Floats, Ints
from alignkit.support.memory import require_memory
from alignkit.support.progress import report_progress

_TABLES_HELD = 16  # by a sweep and its caller, temporaries included


@attrs.frozen(eq=False)
class Tables:
    """The forward tables of a problem: best scores, or logs of summed weights.

    Parameters
    ----------
    states : tuple of four arrays of shape (m + 1, n + 1)
        Cell (i, j) is for the paths that have passed `a[:i]` and `b[:j]`: those that end in a
        pair, in a gap over `b`, in a gap over `a`, and all that a pair may follow.
    total : array of no dimension
        The same for whole paths: the optimal score, or log Z.

    Examples
    --------
    >>> import alignkit as ak
    >>> ensemble = ak.ensemble("MKVLW", "MKW", scoring="blosum62")
    >>> tables = ensemble.engine.tables(ensemble.problem, best=True)
    >>> tables.states[0].shape, float(tables.total) == ensemble.optimal_score
    ((6, 4), True)
    """

    states: tuple[Values, ...]
    total: Values


class _Gap:
    """The gaps over one sequence, which lies along the first axis of these tables."""

    def __init__(self, side: Side, ring: Semiring, nothing: Values) -> None:
        self.ring = ring
        self.source, self.tail = nothing.copy(), nothing.copy()
        t = np.arange(len(side) + 1)
        self.lengths = np.arange(1, min(len(side.gaps.head), max(len(side), 1)) + 1)[:, None]
        self.closing = -side.surcharges.closing if side.surcharges else np.zeros(len(t))
        self.head = side.skipping(t - self.lengths, t) - self.closing
        self.extend = np.where(side.skipping(t - 1, t) > -np.inf, -side.gaps.extend, -np.inf)

    def closing_at(self, t: Ints, u: Ints) -> Values:
        """All gaps that close at position t, with the other sequence at position u."""
        ring = self.ring
        # An index before the start wraps round, and is cancelled by a score of -inf.
        by_length = ring.times(self.source[t - self.lengths, u], self.head[:, t])
        extended = ring.times(self.tail[t - 1, u], self.extend[t])
        self.tail[t, u] = by_length[-1] = ring.plus(by_length[-1], extended)
        return ring.times(ring.total(by_length), self.closing[t])


def source_score(problem: Problem, gap: State, source: State, j: Ints) -> Floats:
    """The score of going from state `source` into `gap`: the `facing` surcharge, from M to F."""
    return problem.b.waiting(j) if (gap, source) == (F, M) else np.zeros(np.shape(j))


def table_bytes(problem: Problem, cell_bytes: int) -> int:
    """The memory that a sweep takes, for a semiring whose elements have this size."""
    m, n = problem.shape
    return _TABLES_HELD * (m + 1) * (n + 1) * cell_bytes


def sweep(problem: Problem, ring: Semiring) -> Tables:
    """Fill the forward tables. Raises TooLargeError if they would exceed the memory budget."""
    m, n = problem.shape
    needed = table_bytes(problem, ring.lift(np.zeros(1)).nbytes)
    require_memory(needed, problem.memory, f"the NumPy backend's tables for {m} x {n} residues")
    nothing = ring.lift(np.full((m + 1, n + 1), -np.inf))
    z = tuple(nothing.copy() for _ in State)
    over_a, over_b = _Gap(problem.a, ring, nothing), _Gap(problem.b, ring, nothing.swapaxes(0, 1))
    pair = np.pad(problem.pair_table(), (1, 0), constant_values=-np.inf)
    begin = beginnings(problem)

    def begun(state: State, paths: Values) -> Values:
        return ring.plus(paths, ring.lift(begin[state][i, j])) if state in begin else paths

    def before(gap: State) -> Values:
        sources = FOLLOWS[problem.paths][gap]
        terms = (ring.times(here[s], source_score(problem, gap, s, j)) for s in sources)
        return functools.reduce(ring.plus, terms)

    for diagonal in range(m + n + 1):
        i = np.arange(max(0, diagonal - n), min(m, diagonal) + 1)
        j = diagonal - i
        here = {
            M: ring.pair(z[READY][i - 1, j - 1], pair[i, j], i - 1, j - 1),
            E: begun(E, over_b.closing_at(j, i)),
            F: begun(F, over_a.closing_at(i, j)),
        }
        gapped = ring.plus(ring.times(here[E], problem.a.waiting(i)), here[F])
        here[READY] = begun(READY, ring.plus(here[M], gapped))
        for state, paths in here.items():
            z[state][i, j] = paths
        over_b.source[j, i], over_a.source[i, j] = before(E), before(F)
        if diagonal % 512 == 511:
            report_progress("Sweeping", diagonal / (m + n))

    total = ring.lift(np.array([problem.empty]))
    for state, scores in finishes(problem).items():
        finished = ring.total(ring.total(ring.times(z[state], scores))[:, None])
        total = ring.plus(total, finished)
    return Tables(z, total[0, ...])
