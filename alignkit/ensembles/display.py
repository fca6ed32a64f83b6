"""How alignments and ensembles show in a notebook: by whichever plugin offers the format."""

from typing import TYPE_CHECKING

from alignkit.discovery import registry
from alignkit.ensembles.alignment import Alignment
from alignkit.ensembles.format import Format, Result
from alignkit.support.errors import TooLargeError

if TYPE_CHECKING:
    from alignkit.ensembles.ensemble import Ensemble
    from alignkit.ensembles.samples import Samples


def notebook_bundle(ensemble: "Ensemble", shown: "Alignment | Samples | None") -> dict[str, str]:
    """The format "notebook" draws the alignments, or the ensemble if the result has none."""
    if not registry.knows("formats", "notebook"):
        return {}
    result = Result("align", ensemble, [shown] if isinstance(shown, Alignment) else shown or [])
    try:
        return {"text/html": registry.find("formats", "notebook", Format).render(result).decode()}
    except TooLargeError:  # Looking at an object should not fail: its repr is shown instead.
        return {}
