"""Models learned from reference alignments: `fitted1`, `fitted2`, and the means to fit others."""

from typing import TYPE_CHECKING, Any

from alignkit import hookimpl
from alignkit.plugin import lazy_exports

if TYPE_CHECKING:
    from alignkit_fitted.fitting import fit
    from alignkit_fitted.model import FittedModel

__all__ = ["FittedModel", "fit"]

_MODULES = {"FittedModel": "model", "fit": "fitting"}
__getattr__, __dir__ = lazy_exports(__name__, _MODULES)


@hookimpl
def alignkit_scorings() -> dict[str, Any]:
    return {name: f"alignkit_fitted.files:{name}" for name in ("fitted1", "fitted2")}


@hookimpl
def alignkit_scoring_files() -> dict[str, Any]:
    return {"fitted": "alignkit_fitted.files:read_model"}


@hookimpl
def alignkit_commands() -> dict[str, Any]:
    summary = "Learn a model from reference alignments, for --scoring."
    return {"fit": ("alignkit_fitted.command:fit", summary)}
