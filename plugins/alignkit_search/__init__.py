"""Database search with E-values, and confidence on every hit."""

from typing import TYPE_CHECKING, Any

from alignkit import hookimpl
from alignkit.plugin import lazy_exports

if TYPE_CHECKING:
    from alignkit import Ensemble
    from alignkit_search.database import Database
    from alignkit_search.hits import Hit
    from alignkit_search.karlin import karlin_altschul
    from alignkit_search.searching import search

__all__ = ["Database", "Hit", "karlin_altschul", "search"]

_MODULES = {
    "Database": "database",
    "Hit": "hits",
    "karlin_altschul": "karlin",
    "search": "searching",
}
__getattr__, __dir__ = lazy_exports(__name__, _MODULES)


@hookimpl
def alignkit_commands() -> dict[str, Any]:
    summary = "Find the relatives of sequences in a database, with E-values."
    return {"search": ("alignkit_search.command:search", summary)}


@hookimpl
def alignkit_facts() -> dict[str, Any]:
    return {"significance": _significance}


def _significance(ensemble: "Ensemble") -> dict[str, Any]:
    if not ensemble.problem.local:
        return {}  # without importing anything
    from alignkit_search.facts import significance

    return significance(ensemble)
