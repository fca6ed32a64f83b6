"""Multiple alignment, with a confidence on every residue."""

from typing import TYPE_CHECKING, Any

from alignkit import hookimpl
from alignkit.plugin import lazy_exports

if TYPE_CHECKING:
    from alignkit_msa.aligning import align, replicates
    from alignkit_msa.formats import write
    from alignkit_msa.picture import plot
    from alignkit_msa.result import MultipleAlignment

__all__ = ["MultipleAlignment", "align", "plot", "replicates", "write"]

_MODULES = {
    "MultipleAlignment": "result",
    "align": "aligning",
    "plot": "picture",
    "replicates": "aligning",
    "write": "formats",
}
__getattr__, __dir__ = lazy_exports(__name__, _MODULES)


@hookimpl
def alignkit_commands() -> dict[str, Any]:
    summary = "Align many sequences, with a confidence on every residue."
    return {"msa": ("alignkit_msa.command:msa", summary)}
