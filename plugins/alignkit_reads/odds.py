"""The model behind the mapping quality: the odds that a read came from a stretch of reference.

The odds are against random bases of the read's own composition, summed over all alignments. One
model serves every window of a read, so their odds can be compared, whatever scoring aligns it.
Scores and costs are in nats.
"""

import functools
import math
from typing import NamedTuple, Self

import numpy as np

from alignkit.plugin import Floats, GapCosts, Ints, PairTerms, Paths, Posterior, Problem, Side
from alignkit_reads.bases import fits

_BASES = [1, 2, 4, 8]
_MEMBERS = (np.arange(16)[:, None] >> np.arange(4)) & 1
_SIZES = _MEMBERS.sum(axis=1)
_SHARED = _MEMBERS @ _MEMBERS.T / _SIZES.clip(1)[:, None]
"""The chance that a base which the first letter stands for is one of the second's."""

_PSEUDOCOUNT = 10
_MOST_ERROR = 0.25  # some instruments give quality 0 to every base
_MOST_GAPS = 0.02  # that qualities alone can foretell
_CLIPPED = 0.25  # the odds that an end of a read is foreign
_EXTEND = math.log(2)
_LONG_GAP, _LONG_OPEN, _LONG_EXTEND = 16, 14.0, 0.001
_TOLERANCE = 1e-4  # of a backend's probabilities


class Rates(NamedTuple):
    """Differences to a base, beyond the errors that the qualities foretell."""

    substitutions: float
    gaps: float
    long_gaps: bool = False

    @classmethod
    def of(cls, pairs: Ints, reference: Ints, read: Ints, qualities: str) -> Self:
        """Those of an alignment, drawn towards 1 substitution in 200 and 1 gap in 1,000.

        Qualities do not say what kind of error to expect, so they raise the rate of gaps too.
        """
        errors = _error_probabilities(qualities, len(read))[pairs[:, 1]]
        excess = max(len(pairs) - fits(pairs, reference, read).sum() - errors.sum(), 0)
        skipped = (pairs[1:] - pairs[:-1]).sum(axis=1) - 2
        return cls(
            (excess + 0.5) / (len(pairs) + 100),
            max(
                (np.count_nonzero(skipped) + 0.2) / (len(pairs) + 200),
                min(errors.mean() / 2, _MOST_GAPS),
            ),
            bool((skipped >= _LONG_GAP).any()),
        )


def _error_probabilities(qualities: str, length: int) -> Floats:
    """From Phred scores at an offset of 33; a read that has none counts as quality 20."""
    if len(qualities) != length:
        return np.full(length, 0.01)
    phred = np.frombuffer(qualities.encode("ascii", "replace"), np.uint8) - 33.0
    errors: Floats = np.minimum(10 ** (phred / -10), _MOST_ERROR)
    return errors


class ReadModel:
    """One strand of a read, ready to be weighed against any stretch of reference."""

    def __init__(self, bits: Ints, qualities: str, rates: Rates) -> None:
        wrong = np.minimum(_error_probabilities(qualities, len(bits)) + rates.substitutions, 0.7)
        counts = np.bincount(bits, minlength=16)[_BASES] + _PSEUDOCOUNT
        by_chance = (_MEMBERS @ counts / counts.sum())[bits]
        if_placed = _SHARED[:, bits] * (1 - 4 / 3 * wrong) + _SIZES[bits] * wrong / 3
        self.table: Floats = np.log(if_placed * (1 - rates.gaps) / by_chance)
        """The score of each letter of the reference, by its bits, at each position of the read."""
        self.gaps = _gap_costs(round(2 * math.log(4 / rates.gaps)) / 2, rates.long_gaps)

    def mismatch_cost(self, position: int) -> float:
        return -float(self.table[_BASES, position].min())

    def problem(self, reference: Ints, memory: int) -> Problem:
        """Its Z is the odds, summed over the positions of `reference`, whose overhangs are free."""
        length = self.table.shape[1]
        terms = PairTerms(self.table, reference.astype(np.int64), np.arange(length))
        free = np.zeros((len(reference) + 1, 2))
        clips = np.full((length + 1, 2), math.log(_CLIPPED / length))
        clips[0] = 0
        sides = Side(self.gaps, free, free), Side(self.gaps, clips, clips)
        return Problem(terms, *sides, 0.0, 1.0, False, Paths.TRACES, memory)


@functools.cache
def _gap_costs(opening: float, long_gaps: bool) -> GapCosts:
    if long_gaps:
        return GapCosts(np.arange(min(opening, _LONG_OPEN - 1), _LONG_OPEN, _EXTEND), _LONG_EXTEND)
    return GapCosts(np.array([opening]), _EXTEND)


def doubt_within(posterior: Posterior, pairs: Ints, period: int) -> float:
    """The chance that even the surest of the pairs is wrong, if the read lies in this window.

    Positions that are `period` apart are the same one, as on a circle.
    """
    i, j = pairs[posterior.at(pairs).argmax()]
    others, probabilities = posterior.above(1e-7)
    partners = others[:, 1] == j
    same = (others[partners, 0] - i) % period == 0
    doubt = 1 - float(probabilities[partners][same].sum())
    # A smaller difference from 1 is mostly rounding, so the other partners are added up instead.
    return doubt if doubt > _TOLERANCE else float(probabilities[partners][~same].sum())
