"""Gap costs that vary along a sequence."""

import itertools
from typing import Any, ClassVar, Literal

import attrs
import numpy as np

from alignkit import AffineGaps, GapModel, Record
from alignkit.plugin import Floats, GapCosts, InputError, OptionError, Surcharges, cost, find

_ELEMENTS, _LOOPS = "HGIE", "BCLPST-._~"  # DSSP's letters


def _gap_model(value: Any) -> GapModel:
    return find("gaps", value, GapModel)


def _extra_costs(values: Any) -> "Floats | None":
    if values is None:
        return None
    try:
        costs = np.array(values, float)
    except (TypeError, ValueError):
        costs = np.array(np.nan)
    if costs.ndim != 1 or not (np.isfinite(costs) & (costs >= 0)).all():
        raise OptionError("gaps", "needs costs by position as a list of finite numbers, 0 or more")
    return costs


@attrs.frozen(eq=False)
class PositionGaps(GapModel):
    """The costs of `gaps`, plus extra costs that vary along `a` or `b`.

    An insertion at a position between residues pays that position's extra cost. A deletion pays the
    mean of the extra costs at its two ends. Overhangs pay nothing extra.

    Parameters
    ----------
    gaps
        The costs by length: a gap model, or its name, such as "affine:11,1".
    a, b
        For a sequence of m residues, m + 1 extra costs of 0 or more. Entry t is for the position
        before residue t, and the last for that after the last residue. None means no extra costs.

    Examples
    --------
    A gap could lie anywhere in the run of G. Extra costs leave it one place.

    >>> import alignkit as ak
    >>> from alignkit_gaps import PositionGaps
    >>> gaps = PositionGaps("affine:11,1", a=[9, 9, 9, 9, 0, 0, 9, 9, 9, 9])
    >>> ak.align("WCHGGGYMW", "WCHGGYMW", scoring="blosum62", gaps=gaps).rows
    ('WCHGGGYMW', 'WCHG-GYMW')
    """

    name: ClassVar[str] = "position"
    gaps: GapModel = attrs.field(converter=_gap_model)
    a: "Floats | None" = attrs.field(default=None, converter=_extra_costs, repr=False)
    b: "Floats | None" = attrs.field(default=None, converter=_extra_costs, repr=False)

    @property
    def tied_to(self) -> str:
        """The sequences that it has extra costs for."""
        return self.gaps.tied_to + "a" * (self.a is not None) + "b" * (self.b is not None)

    def by_length(self, longest: int) -> GapCosts:
        return self.gaps.by_length(longest)

    def by_position(self, record: Record, side: Literal["a", "b"]) -> Surcharges | None:
        inner = self.gaps.by_position(record, side)
        if (extra := self.a if side == "a" else self.b) is None:
            return inner
        if len(extra) != len(record) + 1:
            raise InputError(
                f"{record.place} has {len(record)} residues, but its gap costs are for "
                f"{len(extra) - 1}: they take one entry more than there are residues"
            )
        own = np.array([extra / 2, extra / 2, extra])
        return Surcharges(*(own + attrs.astuple(inner) if inner else own))

    def with_costs(self, open: float | None, extend: float | None) -> GapModel:
        return attrs.evolve(self, gaps=self.gaps.with_costs(open, extend))


def structure(open: float, extend: float, extra: float, a: str = "", b: str = "") -> PositionGaps:
    """Affine gaps that cost `extra` more inside a helix or strand (Lesk et al. 1986).

    `a` and `b` give the secondary structure, one DSSP letter to a residue.
    """
    if not (a or b):
        raise OptionError("gaps", "'structure' needs a=LETTERS or b=LETTERS, such as a=CCHHHHCC")
    extra = cost("gaps", extra)
    sides = (extra * _inside(str(letters)) if letters else None for letters in (a, b))
    return PositionGaps(AffineGaps(cost("gaps", open), cost("gaps", extend)), *sides)


def _inside(letters: str) -> Floats:
    """For each position between residues, 1 if it lies within a helix or strand, else 0."""
    letters = letters.upper()
    if unknown := set(letters) - set(_ELEMENTS + _LOOPS):
        raise OptionError("gaps", f"{min(unknown)!r} is no secondary structure; use H, E and C")
    return np.array([0, *(x == y in _ELEMENTS for x, y in itertools.pairwise(letters)), 0], float)
