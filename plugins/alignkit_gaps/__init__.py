"""Gap models, end policies, and the recursions of Miyazawa (1995)."""

from typing import TYPE_CHECKING

from alignkit import hookimpl
from alignkit.plugin import lazy_exports

if TYPE_CHECKING:
    from alignkit_gaps.lengths import CappedGaps, FunctionGaps, TwoPieceGaps
    from alignkit_gaps.positions import PositionGaps

__all__ = ["CappedGaps", "FunctionGaps", "PositionGaps", "TwoPieceGaps"]

_MODULES = {
    "CappedGaps": "lengths",
    "FunctionGaps": "lengths",
    "PositionGaps": "positions",
    "TwoPieceGaps": "lengths",
}
__getattr__, __dir__ = lazy_exports(__name__, _MODULES)


@hookimpl
def alignkit_gaps() -> dict[str, str]:
    return {
        "linear": "alignkit_gaps.lengths:linear",
        "capped": "alignkit_gaps.lengths:CappedGaps",
        "two-piece": "alignkit_gaps.lengths:TwoPieceGaps",
        "log": "alignkit_gaps.lengths:logarithmic",
        "structure": "alignkit_gaps.positions:structure",
    }


@hookimpl
def alignkit_end_gaps() -> dict[str, str]:
    return {name: f"alignkit_gaps.ends:{name}" for name in ("own", "capped", "overlap", "fit")}


@hookimpl
def alignkit_recursions() -> dict[str, str]:
    return {f"miyazawa{n}": f"alignkit_gaps.miyazawa:Equation{n}" for n in (24, 27, 29, 32)}


@hookimpl
def alignkit_presets() -> dict[str, str]:
    return {"miyazawa": "alignkit_gaps.miyazawa:PRESET"}
