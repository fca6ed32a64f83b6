"""How alignments and ensembles show in a notebook: by whichever plugin offers the format."""

from typing import TYPE_CHECKING

from alignkit import registry
from alignkit.io.format import Format, Result

if TYPE_CHECKING:
    from alignkit.alignment import Alignment
    from alignkit.distribution import Ensemble


def notebook_bundle(ensemble: "Ensemble", alignment: "Alignment | None") -> dict[str, str]:
    """The format "notebook" draws the alignment, or the ensemble if the result has none."""
    if not registry.knows("formats", "notebook"):
        return {}
    result = Result("align", ensemble, [alignment] if alignment else [])
    return {"text/html": registry.find("formats", "notebook", Format).render(result).decode()}
