"""Named costs for end gaps."""

from alignkit import AffineGaps, EachEnd, EndGaps
from alignkit.plugin import CostedEnds, cost
from alignkit_gaps.lengths import CappedGaps


def own(open: float, extend: float) -> EndGaps:
    """End gaps have affine costs of their own."""
    return CostedEnds(AffineGaps(cost("end_gaps", open), cost("end_gaps", extend)))


def capped(open: float, extend: float, cap: float) -> EndGaps:
    """End gaps have affine costs of their own, but none costs more than `cap`."""
    return CostedEnds(CappedGaps(*(cost("end_gaps", number) for number in (open, extend, cap))))


def overlap() -> EndGaps:
    """The end of `a` overlaps the start of `b`."""
    return EachEnd(a_start="free", b_end="free")


def fit() -> EndGaps:
    """All of `b` lies within `a`."""
    return EachEnd(a_start="free", a_end="free")
