"""How alignments and ensembles show in a notebook: by whichever plugin offers the format."""

from typing import TYPE_CHECKING

from alignkit import registry
from alignkit.alignment import Alignment
from alignkit.errors import TooLargeError
from alignkit.io.format import Format, Result

if TYPE_CHECKING:
    from alignkit.distribution import Ensemble
    from alignkit.samples import Samples


def notebook_bundle(ensemble: "Ensemble", shown: "Alignment | Samples | None") -> dict[str, str]:
    """The format "notebook" draws the alignments, or the ensemble if the result has none."""
    if not registry.knows("formats", "notebook"):
        return {}
    result = Result("align", ensemble, [shown] if isinstance(shown, Alignment) else shown or [])
    try:
        return {"text/html": registry.find("formats", "notebook", Format).render(result).decode()}
    except TooLargeError:  # Looking at an object should not fail: its repr is shown instead.
        return {}
