"""Showing alignments and ensembles in Jupyter, through the plugin format "notebook"."""

from typing import TYPE_CHECKING

from alignkit.discovery import registry
from alignkit.ensembles.alignment import Alignment
from alignkit.ensembles.format import Format, Result
from alignkit.support.errors import TooLargeError

if TYPE_CHECKING:
    from alignkit.ensembles.ensemble import Ensemble
    from alignkit.ensembles.samples import Samples


def notebook_bundle(ensemble: "Ensemble", shown: "Alignment | Samples | None") -> dict[str, str]:
    """HTML of the alignments or, if `shown` is None, the ensemble. Empty without the plugin."""
    if not registry.knows("formats", "notebook"):
        return {}
    result = Result("align", ensemble, [shown] if isinstance(shown, Alignment) else shown or [])
    try:
        return {"text/html": registry.find("formats", "notebook", Format).render(result).decode()}
    except TooLargeError:  # Looking at an object should not fail: its repr is shown instead.
        return {}
