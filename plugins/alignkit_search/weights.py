"""How the chance hits of a database are shared among its targets.

Each target has a weight, and a hit's E-value is its pair's, times the total weight, over its own.
Weights that ignore the scores leave the expected number of chance hits as it is (Genovese, Roeder
and Wasserman 2006). A hit's *merit* is its depth (see chance.py) plus the log of its weight.

Faint hits are weighted by *share*: relatives tend to be of like length, so such targets may get
more. Strong hits are weighted by *size*, as in BLAST, which ranks them by bit score whatever their
records' lengths. In between, the weight is a geometric mean of the two. The same mean of the two
totals is at least the total of those weights (Hölder's inequality), so E-values stay honest.
"""

from typing import NamedTuple, Self

import numpy as np

from alignkit.plugin import Floats, Ints

_LIKE_LENGTH = 0.15  # the spread of the log of the ratio of two lengths
_FAINT, _STRONG = 18, 30  # merits
_LARGEST_SIZE = np.exp(_STRONG - _FAINT - 1)  # or merit would not rise with depth


class Weights(NamedTuple):
    """The two weights of each of some targets, or by query their totals over all targets."""

    shares: Floats
    sizes: Floats

    @classmethod
    def of(cls, m: int, pieces: Ints, records: Ints, favour: float) -> Self:
        """From the lengths. `favour` is the extra share of a record as long as the query."""
        shares = 1 + favour * np.exp(-((np.log(records / m) / _LIKE_LENGTH) ** 2) / 2)
        return cls(shares, np.minimum(pieces / m, _LARGEST_SIZE))

    def merits(self, depths: Floats) -> Floats:
        """The merit of a hit of that depth in each target."""
        faint, gain = depths + np.log(self.shares), np.log(self.sizes / self.shares)
        strength = (faint - _FAINT) / np.maximum(_STRONG - _FAINT - gain, 1)
        found: Floats = faint + strength.clip(0, 1) * gain
        return found

    def log_e_values(self, query: int, merits: "Floats | float") -> Floats:
        """Of totals: the log of the E-value at each merit."""
        strength = np.clip((merits - _FAINT) / (_STRONG - _FAINT), 0, 1)
        share, size = np.log([self.shares[query], self.sizes[query]])
        found: Floats = share + strength * (size - share) - merits
        return found
