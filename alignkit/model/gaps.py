"""What a gap between two pairs costs."""

import abc
from typing import ClassVar, Literal

import attrs
import numpy as np

from alignkit.discovery.part import Part
from alignkit.problem import GapCosts, Surcharges
from alignkit.sequences.record import Record
from alignkit.support.errors import cost


@attrs.frozen(eq=False)
class GapModel(Part):
    """The cost of a gap: by its length, and optionally by where it lies."""

    @abc.abstractmethod
    def by_length(self, longest: int) -> GapCosts:
        """Costs that are right for gaps of up to `longest` residues."""

    def by_position(self, record: Record, side: Literal["a", "b"]) -> Surcharges | None:
        """Extra costs along one of the two sequences, if there are any."""
        return None

    def with_costs(self, open: float | None, extend: float | None) -> "GapModel":
        """This model as the options `gap_open` and `gap_extend` change it."""
        one, two = self.by_length(2).of(np.array([1, 2]))
        return AffineGaps(one if open is None else open, two - one if extend is None else extend)


def _open_cost(value: float) -> float:
    return cost("gap_open", value)


def _extend_cost(value: float) -> float:
    return cost("gap_extend", value)


@attrs.frozen
class AffineGaps(GapModel):
    """A gap of L residues costs `open + (L - 1) * extend`."""

    name: ClassVar[str] = "affine"
    open: float = attrs.field(converter=_open_cost)
    extend: float = attrs.field(converter=_extend_cost)

    def by_length(self, longest: int) -> GapCosts:
        return GapCosts([self.open], self.extend)

    def with_costs(self, open: float | None, extend: float | None) -> GapModel:
        return AffineGaps(
            self.open if open is None else open, self.extend if extend is None else extend
        )
