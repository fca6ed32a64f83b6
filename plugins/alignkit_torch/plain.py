"""The sweeps of c/sweeps in NumPy, on logs. They check the C, and serve where it was not built.

The forward sweep adds weights, two at a time, and notes on a tape what share of each sum its terms
make up. The backward sweep reads the tape in reverse, and splits probability by those shares.
Every array has two rows: a log weight or a probability, and its slope as the scores move along a
direction. So multiplying weights, like joining probabilities, is adding arrays.
"""

import numpy as np

from alignkit.plugin import Floats, Ints
from alignkit_torch.terms import CLOSE, END, EXTEND, FACE, OPEN, START, Terms

BYTES_PER_CELL = 220


class _Tape:
    def __init__(self) -> None:
        self._sums: list[tuple[Floats, Floats, Floats]] = []

    def plus(self, x: Floats, y: Floats) -> Floats:
        """The sum of two weights."""
        total = np.logaddexp(x[0], y[0])
        scale = np.where(total > -np.inf, total, 0)
        of_x, of_y = np.exp(x[0] - scale), np.exp(y[0] - scale)
        self._sums.append((of_x, of_y, of_x * of_y * (y[1] - x[1])))
        return np.array([total, of_x * x[1] + of_y * y[1]])

    def split(self, flow: Floats) -> tuple[Floats, Floats]:
        """Undo the last sum: the parts of a probability that its two terms account for."""
        of_x, of_y, slope = self._sums.pop()
        to_x, to_y = flow * of_x, flow * of_y
        to_x[1] -= flow[0] * slope
        to_y[1] += flow[0] * slope
        return to_x, to_y


class _Sweeps:
    """Each cell replaces the paths that reach it along its row, column and diagonal."""

    def __init__(self, scores: Terms, direction: Terms) -> None:
        self.m, self.n = m, n = scores.pairs.shape
        self.pairs = _no_paths(m + 1, n + 1)
        allowed = scores.pairs > -1e100  # any lower, and sums of them could overflow
        self.pairs[0, 1:, 1:] = np.where(allowed, scores.pairs, -np.inf)
        self.pairs[1, 1:, 1:] = np.where(allowed, direction.pairs, 0)
        self.a, self.b, self.empty = (
            np.stack([x.T, slope.T], axis=-2)
            for x, slope in zip(scores[1:], direction[1:], strict=True)
        )
        self.tape = _Tape()

    def _antidiagonal(self, d: int) -> tuple[Ints, Ints]:
        i = np.arange(max(0, d - self.n), min(self.m, d) + 1)
        return i, d - i

    def forward(self) -> float:
        m, n, plus = self.m, self.n, self.tape.plus
        rows, columns, diagonals = _no_paths(m + 1), _no_paths(n + 1), _no_paths(m + n + 1)
        finished = _no_paths(m + 1)
        for d in range(m + n + 1):
            i, j = self._antidiagonal(d)
            a, b = self.a[..., i], self.b[..., j]
            over_b, over_a = rows[:, i], columns[:, j]
            paired, closed = diagonals[:, i - j] + self.pairs[:, i, j], over_b + b[CLOSE]
            finished[:, i] = plus(finished[:, i], paired + _overhangs(a + b, END))
            rows[:, i] = plus(paired + b[OPEN], over_b + b[EXTEND])
            source = plus(paired + b[FACE], closed)
            columns[:, j] = plus(source + a[OPEN], over_a + a[EXTEND])
            gapped = plus(closed + a[FACE], over_a + a[CLOSE])
            diagonals[:, i - j] = plus(plus(paired, _overhangs(a + b, START)), gapped)
        z = self.empty
        for row in range(m + 1):
            z = plus(z, finished[:, [row]])
        return float(z[0, 0])

    def backward(self, order: int) -> Terms:
        """The probability of each step if `order` is 0, and its slope if it is 1."""
        m, n, split = self.m, self.n, self.tape.split
        rows, columns, diagonals, finished = (np.zeros((2, k + 1)) for k in (m, n, m + n, m))
        pairs, by_a, by_b = np.zeros((m + 1, n + 1)), np.zeros_like(self.a), np.zeros_like(self.b)
        empty: Floats = np.array([[1.0], [0.0]])
        for row in reversed(range(m + 1)):
            empty, finished[:, [row]] = split(empty)
        for d in reversed(range(m + n + 1)):
            i, j = self._antidiagonal(d)
            scores = self.a[..., i] + self.b[..., j]
            a, b = np.zeros_like(scores), np.zeros_like(scores)
            unbroken, gapped = split(diagonals[:, i - j])
            paired, first = split(unbroken)
            a[FACE], a[CLOSE] = split(gapped)
            a[OPEN], a[EXTEND] = split(columns[:, j])
            b[FACE], closed = split(a[OPEN])
            b[CLOSE] = closed + a[FACE]
            b[OPEN], b[EXTEND] = split(rows[:, i])
            finished[:, i], last = split(finished[:, i])
            for end, flow in (START, first), (END, last):
                second = _second_choice(scores, end)
                a[end : end + 2] = b[end : end + 2] = flow * ~second, flow * second
            rows[:, i], columns[:, j] = b[EXTEND] + b[CLOSE], a[EXTEND] + a[CLOSE]
            diagonals[:, i - j] = paired + b[FACE] + b[OPEN] + last
            pairs[i, j] = diagonals[order, i - j]
            by_a[..., i] += a
            by_b[..., j] += b
        return Terms(pairs[1:, 1:], by_a[:, order].T, by_b[:, order].T, empty[order])


def sweep(scores: Terms, direction: Terms | None = None) -> tuple[float, Terms]:
    """log Z, and its gradient or, given a direction, the Hessian's product with that."""
    sweeps = _Sweeps(scores, direction or Terms(*map(np.zeros_like, scores)))
    return sweeps.forward(), sweeps.backward(order=1 if direction else 0)


def _no_paths(*shape: int) -> Floats:
    return np.array([np.full(shape, -np.inf), np.zeros(shape)])


def _second_choice(scores: Floats, end: int) -> "np.typing.NDArray[np.bool_]":
    """Where the second end-gap choice scores higher, at the START or the END."""
    return np.asarray(scores[end + 1, 0] > scores[end, 0])


def _overhangs(scores: Floats, end: int) -> Floats:
    better: Floats = np.where(_second_choice(scores, end), scores[end + 1], scores[end])
    return better
