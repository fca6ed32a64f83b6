"""Gap models, end policies, and the recursions of Miyazawa (1995)."""

import importlib
from typing import TYPE_CHECKING, Any

from alignkit import hookimpl

if TYPE_CHECKING:
    from alignkit_gaps.lengths import CappedGaps, FunctionGaps, TwoPieceGaps
    from alignkit_gaps.positions import PositionGaps

__all__ = ["CappedGaps", "FunctionGaps", "PositionGaps", "TwoPieceGaps"]


def __getattr__(name: str) -> Any:
    if name in __all__:
        module = "positions" if name == "PositionGaps" else "lengths"
        return getattr(importlib.import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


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
