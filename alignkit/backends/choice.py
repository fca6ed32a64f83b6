"""Which backend solves a problem."""

import functools
import sys
from collections.abc import Sequence

from alignkit.backends.backend import Backend
from alignkit.discovery import registry
from alignkit.problem import Problem
from alignkit.support.errors import OptionError


def candidates(named: Backend | None) -> list[Backend]:
    """The backend that the user named, or else those installed, by falling priority."""
    if named:
        return [named]
    found = registry.usable("backends", Backend).values() or [
        registry.find("backends", "numpy", Backend)
    ]
    ranked = sorted(found, key=lambda backend: (-backend.priority, backend.label))
    while len(ranked) > 1 and (reason := ranked[0].unavailable()):
        passed_over = ranked.pop(0)
        _say_once(f"running on {ranked[0].label!r}, not {passed_over.label!r}: {reason}")
    return ranked


def choose(backends: Sequence[Backend], problem: Problem) -> Backend:
    """The first of these that supports the problem. Raises OptionError if none does."""
    for backend in backends:
        if (reason := backend.refuses(problem)) is None:
            return backend
    raise OptionError("backend", f"{backend.label!r} cannot run this model: {reason}")


@functools.cache
def _say_once(notice: str) -> None:
    print(f"alignkit: {notice}", file=sys.stderr)
