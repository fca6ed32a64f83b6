"""What a backend knows after its two sweeps: log Z and the match probabilities."""

import abc

import attrs
import numpy as np

from alignkit.support.arrays import Floats, Ints


@attrs.frozen(eq=False)
class Posterior(abc.ABC):
    """log Z and the match probabilities, stored as the backend sees fit."""

    log_z: float

    @abc.abstractmethod
    def dense(self) -> Floats:
        """Every probability, (m, n)."""

    @abc.abstractmethod
    def at(self, pairs: Ints) -> Floats:
        """The probabilities of some (p, 2) pairs."""

    @abc.abstractmethod
    def above(self, threshold: float) -> tuple[Ints, Floats]:
        """The pairs more probable than `threshold`, row by row, and their probabilities."""

    @abc.abstractmethod
    def paired(self) -> tuple[Floats, Floats]:
        """The probability that each residue of `a`, and of `b`, has a partner."""

    @abc.abstractmethod
    def mea(self, threshold: float) -> Ints:
        """The trace with the largest sum of (probability - threshold), as (p, 2) pairs."""


@attrs.frozen(eq=False)
class DensePosterior(Posterior):
    """A posterior that holds its whole table."""

    probabilities: Floats

    def dense(self) -> Floats:
        return self.probabilities

    def at(self, pairs: Ints) -> Floats:
        return self.probabilities[pairs[:, 0], pairs[:, 1]]

    def above(self, threshold: float) -> tuple[Ints, Floats]:
        pairs = np.argwhere(self.probabilities > threshold)
        return pairs, self.at(pairs)

    def paired(self) -> tuple[Floats, Floats]:
        return self.probabilities.sum(axis=1), self.probabilities.sum(axis=0)

    def mea(self, threshold: float) -> Ints:
        i, j = self.probabilities.shape
        best = np.zeros((i + 1, j + 1))
        for row, gains in enumerate(self.probabilities):
            reached = np.maximum(best[row, 1:], best[row, :-1] + (gains - threshold))
            best[row + 1, 1:] = np.maximum.accumulate(reached)
        pairs = []
        while best[i, j] > 0:
            if best[i, j] == best[i - 1, j]:
                i -= 1
            elif best[i, j] == best[i, j - 1]:
                j -= 1
            else:
                i, j = i - 1, j - 1
                pairs.append((i, j))
        return np.array(pairs[::-1], np.int64).reshape(-1, 2)
