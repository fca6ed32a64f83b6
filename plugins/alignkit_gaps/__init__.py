"""Gap models, end policies, and the recursions of Miyazawa (1995)."""

from typing import Any

from alignkit import AffineGaps, EachEnd, EndGaps, hookimpl
from alignkit.plugin import CostedEnds, cost
from alignkit_gaps import miyazawa
from alignkit_gaps.lengths import CappedGaps, FunctionGaps, TwoPieceGaps, linear, logarithmic
from alignkit_gaps.positions import PositionGaps, structure

__all__ = ["CappedGaps", "FunctionGaps", "PositionGaps", "TwoPieceGaps"]


def _own_ends(open: float, extend: float) -> EndGaps:
    return CostedEnds(AffineGaps(cost("end_gaps", open), cost("end_gaps", extend)))


def _capped_ends(open: float, extend: float, cap: float) -> EndGaps:
    return CostedEnds(CappedGaps(*(cost("end_gaps", number) for number in (open, extend, cap))))


def _overlap() -> EndGaps:
    """The end of `a` overlaps the start of `b`."""
    return EachEnd(a_start="free", b_end="free")


def _fit() -> EndGaps:
    """All of `b` lies within `a`."""
    return EachEnd(a_start="free", a_end="free")


@hookimpl
def alignkit_gaps() -> dict[str, Any]:
    return {
        "linear": linear,
        "capped": CappedGaps,
        "two-piece": TwoPieceGaps,
        "log": logarithmic,
        "structure": structure,
    }


@hookimpl
def alignkit_end_gaps() -> dict[str, Any]:
    return {
        "own": _own_ends,
        "capped": _capped_ends,
        "overlap": _overlap,
        "fit": _fit,
    }


@hookimpl
def alignkit_recursions() -> dict[str, Any]:
    return {recursion.name: recursion for recursion in miyazawa.RECURSIONS}


@hookimpl
def alignkit_presets() -> dict[str, Any]:
    return {"miyazawa": miyazawa.PRESET}
