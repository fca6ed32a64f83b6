"""A band: the pairs that alignments are limited to, so that long sequences take linear time."""

from typing import Self

import attrs
import numpy as np

from alignkit.problem.posterior import Posterior
from alignkit.problem.traces import ramps
from alignkit.support.arrays import Bools, Floats, Ints, ints
from alignkit.support.errors import InputError


@attrs.frozen(eq=False)
class Band:
    """Residue i of `a` may pair only with `b[low[i] : high[i]]`. A gap may pass anywhere.

    Parameters
    ----------
    low, high : array of int
        One of each for each residue of `a`. Neither may fall from one residue to the next.
    length : int
        That of `b`.
    name : str
        What outputs call it: the value of the option `band`.
    note : str
        What a reader should know about the pair, such as that it is rearranged.

    Examples
    --------
    >>> import alignkit as ak
    >>> band = ak.ensemble("MKVLW", "MKILW", band=1).problem.band
    >>> band.low.tolist(), band.high.tolist(), band.area
    ([0, 0, 1, 2, 3], [2, 3, 4, 5, 5], 13)
    """

    low: Ints = attrs.field(converter=ints)
    high: Ints = attrs.field(converter=ints)
    length: int
    name: str = "given"
    note: str = ""

    def __attrs_post_init__(self) -> None:
        rising = all(
            x.ndim == 1 and (np.diff(x, prepend=0, append=self.length) >= 0).all()
            for x in (self.low, self.high)
        )
        if not rising or self.low.shape != self.high.shape or (self.low > self.high).any():
            raise InputError("a band needs ranges within b that never move back")

    @property
    def area(self) -> int:
        """The number of pairs in it."""
        return int((self.high - self.low).sum(dtype=np.int64))

    def holds(self, i: Ints, j: Ints) -> Bools:
        """Whether some pairs lie in it.

        Parameters
        ----------
        i, j : array of int
            Residues of `a` and of `b`. The two arrays are broadcast together.
        """
        return np.asarray((self.low[i] <= j) & (j < self.high[i]))

    def reversed(self) -> Self:
        """The band with both sequences read backwards."""
        low, high = self.length - self.high[::-1], self.length - self.low[::-1]
        return attrs.evolve(self, low=low, high=high)

    def transposed(self) -> Self:
        """The band with `a` and `b` swapped."""
        low, high = (x.searchsorted(np.arange(self.length), "right") for x in (self.high, self.low))
        return attrs.evolve(self, low=low, high=high, length=len(self.low))

    def edge(self, posterior: Posterior) -> tuple[Ints, Floats]:
        """The possible (p, 2) pairs beside one that the band leaves out, and their probabilities.

        Parameters
        ----------
        posterior : Posterior
            That of a problem with this band.
        """
        low, high = self.low, self.high
        # In each row: the end cells, and those that the row below or the row above lacks.
        left = np.maximum(low + (low > 0), np.append(low[1:], low[-1:])).clip(max=high)
        right = np.minimum(high - (high < self.length), np.append(high[:1], high[:-1])).clip(left)
        pairs, probabilities = [], []
        for start, end in (low, left), (right, high):
            sizes = end - start
            rows = np.arange(len(low)).repeat(sizes)
            cells = np.column_stack([rows, start[rows] + ramps(sizes)])
            found = posterior.at(cells)
            pairs.append(cells[found > 0])
            probabilities.append(found[found > 0])
        return np.concatenate(pairs), np.concatenate(probabilities)
