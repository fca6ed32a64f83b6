"""What an overhang before the first pair, or after the last, costs when it is terminal."""

import abc
from typing import Any, ClassVar, Literal, TypeAlias

import attrs
import numpy as np

from alignkit.discovery.part import Part
from alignkit.discovery.registry import find
from alignkit.model.gaps import AffineGaps, GapModel
from alignkit.support.arrays import Floats
from alignkit.support.errors import OptionError, cost

End: TypeAlias = Literal["a_start", "a_end", "b_start", "b_end"]
"""Whose residues overhang, and where."""


@attrs.frozen(eq=False)
class EndGaps(Part):
    """An end policy."""

    @abc.abstractmethod
    def costs(self, interior: Floats, end: End) -> Floats:
        """The cost of an overhang of 0, 1, 2... residues, given that of an interior gap.

        An entry may depend on its own length, but not on how many entries there are.
        """

    def empty_cost(self, m: int, n: int) -> float | None:
        """The cost of pairing nothing in global mode, if not that of its two overhangs.

        It sets the prior probability that sequences of these lengths are unrelated.
        """
        return None


@attrs.frozen
class FreeEnds(EndGaps):
    """Overhangs cost nothing."""

    name: ClassVar[str] = "free"

    def costs(self, interior: Floats, end: End) -> Floats:
        return np.zeros_like(interior)


@attrs.frozen
class InteriorEnds(EndGaps):
    """Overhangs cost what interior gaps do."""

    name: ClassVar[str] = "interior"

    def costs(self, interior: Floats, end: End) -> Floats:
        return interior


@attrs.frozen
class CostedEnds(EndGaps):
    """Overhangs are priced by a gap model of their own."""

    name: ClassVar[str] = "own"
    gaps: GapModel

    def costs(self, interior: Floats, end: End) -> Floats:
        return self.gaps.by_length(len(interior) - 1).of(np.arange(len(interior)))


def as_end_gaps(value: Any) -> EndGaps:
    """The policy that a name, an (open, extend) pair or a gap model stands for."""
    if isinstance(value, str) and "," in value and ":" not in value:
        value = value.split(",")
    if isinstance(value, tuple | list):
        if len(value) != 2:
            raise OptionError("end_gaps", f"takes two costs, open and extend, not {value!r}")
        value = AffineGaps(*(cost("end_gaps", number) for number in value))
    if isinstance(value, GapModel):
        return CostedEnds(value)
    return find("end_gaps", value, EndGaps)


@attrs.frozen
class EachEnd(EndGaps):
    """A policy for each of the four ends: `EachEnd(a_start="free", a_end=(5, 1))`."""

    name: ClassVar[str] = "each"
    a_start: EndGaps = attrs.field(default=InteriorEnds(), converter=as_end_gaps)
    a_end: EndGaps = attrs.field(default=InteriorEnds(), converter=as_end_gaps)
    b_start: EndGaps = attrs.field(default=InteriorEnds(), converter=as_end_gaps)
    b_end: EndGaps = attrs.field(default=InteriorEnds(), converter=as_end_gaps)

    def costs(self, interior: Floats, end: End) -> Floats:
        policy: EndGaps = getattr(self, end)
        return policy.costs(interior, end)
