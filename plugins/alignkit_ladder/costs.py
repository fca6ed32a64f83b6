"""What gaps and overhangs cost on a rung. Numbers here are in nats, until multiplied by k."""

import math
from typing import ClassVar, NamedTuple

import attrs
import numpy as np

from alignkit import AffineGaps, EndGaps, GapModel
from alignkit.plugin import End, Floats, find
from alignkit_ladder.survey import Survey

_LONG = 16  # residues: a shorter gap never calls for a second piece
_PAIRS_TO_A_LONG_GAP = 200
_FLAT_FROM = 128


class GapCosts(NamedTuple):
    """Affine costs, and if `long_gap` is not 0, a second piece for gaps of about that length."""

    open: float
    extend: float
    long_gap: int

    def model(self, k: float) -> GapModel:
        first = round(k * self.open, 2), round(k * self.extend, 2)
        if not self.long_gap:
            return AffineGaps(*first)
        second = round(k * math.log(2 * _PAIRS_TO_A_LONG_GAP * self.long_gap), 2), k / self.long_gap
        return find("gaps", "two-piece:{},{},{},{:.2g}".format(*first, *second), GapModel)


class UsualGaps(NamedTuple):
    """A rung's prior gap costs, which count for as much as `weight` gaps seen in the survey.

    So a noisy read, with more gaps than substitutions, gets gaps that are cheap and short.
    """

    open: float
    extend: float
    weight: float
    long_gap: int = 0
    """A length of gap to allow for even if the survey sees none."""

    @property
    def length(self) -> float:
        """The mean length of a gap."""
        return -1 / math.expm1(-self.extend)

    @property
    def rate(self) -> float:
        """The expected number of gaps for each aligned pair, in both sequences together."""
        return 2 * math.exp(-self.open) * self.length

    def given(self, survey: Survey) -> GapCosts:
        """The costs after the survey's gaps are counted in, rounded so that pairs share models."""
        longest = max(survey.long_gap, self.long_gap)
        long_gap = 4 ** (longest.bit_length() // 2) if longest >= _LONG else 0
        gaps = survey.gaps + self.weight
        rate = gaps / (survey.pairs + self.weight / self.rate)
        length = (survey.skipped + self.weight * self.length) / gaps
        opening, extension = math.log(2 * length / rate), -math.log1p(-1 / length)
        steps = max(int(math.log2(extension / self.extend) * 1.5), 0)
        return GapCosts(
            self.open + round(2 * (opening - self.open)) / 2,
            self.extend * 2 ** (min(steps, 3) / 1.5),
            long_gap,
        )


@attrs.frozen
class LogEnds(EndGaps):
    """An overhang of L residues costs `first + scale * ln L`, and no more beyond 128.

    If `unrelated` is given, pairing nothing costs that much more than the overhang which the
    difference in length forces on any alignment. Otherwise high end costs would force unrelated
    sequences to pair.
    """

    name: ClassVar[str] = "log"
    first: float
    scale: float
    unrelated: float | None = None

    def costs(self, interior: Floats, end: End) -> Floats:
        lengths = np.arange(len(interior))
        costs: Floats = self.first + self.scale * np.log(lengths.clip(1, _FLAT_FROM))
        costs[0] = 0
        return costs

    def empty_cost(self, m: int, n: int) -> float | None:
        if self.unrelated is None or not (m and n):
            return None
        forced = min(abs(m - n), _FLAT_FROM)
        return self.unrelated + min(forced / 4, self.first + self.scale * math.log(forced or 1))
