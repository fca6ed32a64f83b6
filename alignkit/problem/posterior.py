"""What a backend knows after its two sweeps: log Z and the match probabilities."""

import abc

import attrs
import numpy as np

from alignkit.support.arrays import Floats, Ints


@attrs.frozen(eq=False)
class Posterior(abc.ABC):
    """The base class of what `Backend.posterior` returns: log Z and the match probabilities.

    Use `DensePosterior`, unless you store the probabilities more compactly.

    Parameters
    ----------
    log_z : float
        The natural log of the partition function.

    Examples
    --------
    >>> import alignkit as ak
    >>> ensemble = ak.ensemble("MKW", "MW", scoring="blosum62")
    >>> pairs, probabilities = ensemble.engine.posterior(ensemble.problem).above(0.5)
    >>> pairs.tolist()
    [[1, 0], [2, 1]]
    """

    log_z: float

    @abc.abstractmethod
    def dense(self) -> Floats:
        """Every probability, (m, n)."""

    @abc.abstractmethod
    def at(self, pairs: Ints) -> Floats:
        """The probabilities of some pairs.

        Parameters
        ----------
        pairs : array of shape (p, 2)
            Residues of `a` and of `b`.
        """

    @abc.abstractmethod
    def above(self, threshold: float) -> tuple[Ints, Floats]:
        """The (p, 2) most probable pairs, row by row, and their probabilities.

        Parameters
        ----------
        threshold : float
            Only pairs more probable than this are given.
        """

    @abc.abstractmethod
    def paired(self) -> tuple[Floats, Floats]:
        """The probability that each residue of `a`, and of `b`, has a partner."""

    @abc.abstractmethod
    def mea(self, threshold: float) -> Ints:
        """The (p, 2) pairs of the trace with the largest sum of (probability - threshold).

        Parameters
        ----------
        threshold : float
            From 0 to 1. With 0 this is the trace of maximum expected accuracy.
        """


@attrs.frozen(eq=False)
class DensePosterior(Posterior):
    """A posterior that holds its whole table.

    Parameters
    ----------
    log_z : float
        The natural log of the partition function.
    probabilities : array of shape (m, n)
        The probability of every pair.

    Examples
    --------
    >>> import numpy as np
    >>> from alignkit.plugin import DensePosterior
    >>> posterior = DensePosterior(1.5, np.array([[0.9, 0.0], [0.1, 0.3], [0.0, 0.6]]))
    >>> posterior.mea(0.0).tolist(), posterior.mea(0.7).tolist()
    ([[0, 0], [2, 1]], [[0, 0]])
    """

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
