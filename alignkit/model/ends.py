"""End gaps: what an overhang before the first pair, or after the last, costs."""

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
"""One of the four ends: which sequence overhangs, and whether at the start or at the end."""


@attrs.frozen(eq=False)
class EndGaps(Part):
    """The base class of end gap costs, which apply in global mode.

    Implement `costs`. Where both sequences overhang at one end, only one overhang is an end gap,
    and the other costs what an interior gap does.

    Examples
    --------
    >>> import alignkit as ak
    >>> class Half(ak.EndGaps):
    ...     def costs(self, interior, end):
    ...         return interior / 2
    >>> options = {"match": 2, "mismatch": -3, "gap_open": 6, "gap_extend": 2}
    >>> ak.ensemble("TTGACGC", "GACGC", end_gaps=Half(), **options).optimal_score
    6.0
    """

    @abc.abstractmethod
    def costs(self, interior: Floats, end: End) -> Floats:
        """The cost of an end gap of 0, 1, 2... residues, as an array like `interior`.

        An entry may depend on its own length, but not on how many entries there are.

        Parameters
        ----------
        interior : array
            The cost of an interior gap of each of those lengths.
        end : {"a_start", "a_end", "b_start", "b_end"}
            One of the four ends: which sequence overhangs, and whether at the start or at the end.
        """

    def empty_cost(self, m: int, n: int) -> float | None:
        """The cost of pairing nothing in global mode. None, the default, charges two end gaps.

        It sets the prior probability that the sequences are unrelated.

        Parameters
        ----------
        m, n : int
            The lengths of `a` and `b`.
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
    """End gaps with a gap model of their own. `end_gaps=(open, extend)` makes one.

    Parameters
    ----------
    gaps : GapModel
        Its costs by length are those of the end gaps.

    Examples
    --------
    >>> import alignkit as ak
    >>> from alignkit.plugin import CostedEnds
    >>> ends = CostedEnds(ak.AffineGaps(3, 1))
    >>> ak.ensemble("TTGACGC", "GACGC", match=2, mismatch=-3, end_gaps=ends).optimal_score
    6.0
    """

    name: ClassVar[str] = "own"
    gaps: GapModel

    def costs(self, interior: Floats, end: End) -> Floats:
        return self.gaps.by_length(len(interior) - 1).of(np.arange(len(interior)))


def as_end_gaps(value: Any) -> EndGaps:
    """The end gap costs that a name, an (open, extend) pair or a gap model stands for."""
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
    """Separate costs for each of the four ends.

    Parameters
    ----------
    a_start, a_end, b_start, b_end : str, (open, extend) or EndGaps, default "interior"
        What it costs for residues of that sequence to overhang at that end.

    Examples
    --------
    A primer must be aligned whole, but its template may overhang for free:

    >>> import alignkit as ak
    >>> ends = ak.EachEnd(a_start="free", a_end="free")
    >>> ak.align("TTTTGACGCATTTT", "GACGCA", match=2, mismatch=-3, end_gaps=ends).rows
    ('TTTTGACGCATTTT', '----GACGCA----')
    """

    name: ClassVar[str] = "each"
    a_start: EndGaps = attrs.field(default=InteriorEnds(), converter=as_end_gaps)
    a_end: EndGaps = attrs.field(default=InteriorEnds(), converter=as_end_gaps)
    b_start: EndGaps = attrs.field(default=InteriorEnds(), converter=as_end_gaps)
    b_end: EndGaps = attrs.field(default=InteriorEnds(), converter=as_end_gaps)

    def costs(self, interior: Floats, end: End) -> Floats:
        own: EndGaps = getattr(self, end)
        return own.costs(interior, end)
