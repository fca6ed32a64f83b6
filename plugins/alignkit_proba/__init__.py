"""probA, the program of Mückstein's thesis (2001): its model as a preset, and its command."""

from typing import Any

from alignkit import hookimpl


@hookimpl
def alignkit_scorings() -> dict[str, Any]:
    return {"proba": "alignkit_proba.model:ProbaScoring"}


@hookimpl
def alignkit_recursions() -> dict[str, Any]:
    return {"proba": "alignkit_proba.model:ProbaRecursion"}


@hookimpl
def alignkit_presets() -> dict[str, Any]:
    return {"proba": {"scoring": "proba", "recursion": "proba"}}
