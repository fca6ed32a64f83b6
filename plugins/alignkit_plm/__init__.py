"""Scorings from protein language models: `esm2`, and heads fitted to any model's embeddings."""

from typing import TYPE_CHECKING

from alignkit import hookimpl
from alignkit.plugin import lazy_exports

if TYPE_CHECKING:
    from alignkit_plm.fitting import fit
    from alignkit_plm.head import Head
    from alignkit_plm.names import esm2, with_head

__all__ = ["Head", "esm2", "fit", "with_head"]

_MODULES = {"Head": "head", "esm2": "names", "fit": "fitting", "with_head": "names"}
__getattr__, __dir__ = lazy_exports(__name__, _MODULES)


@hookimpl
def alignkit_scorings() -> dict[str, str]:
    names = ("esm2", "esm2_8m_v1", "esm2_35m_v1", "esm2_150m_v1")
    return {"head": "alignkit_plm.names:with_head"} | {x: f"alignkit_plm.names:{x}" for x in names}


@hookimpl
def alignkit_scoring_files() -> dict[str, str]:
    return {"safetensors": "alignkit_plm.names:read_scoring"}
