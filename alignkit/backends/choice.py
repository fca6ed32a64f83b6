"""Which backend solves a problem."""

import functools
import sys
from collections.abc import Sequence

from alignkit.backends.backend import Backend, NumpyBackend
from alignkit.discovery import registry
from alignkit.problem import Problem
from alignkit.support.errors import OptionError


def candidates(named: Backend | None) -> list[Backend]:
    """The backend that the user named, or else those installed, by falling priority."""
    if named:
        return [named]
    found = registry.usable("backends", Backend).values() or [NumpyBackend()]
    ranked = sorted(found, key=lambda backend: (-backend.priority, backend.label))
    while len(ranked) > 1 and (reason := ranked[0].unavailable()):
        passed_over = ranked.pop(0)
        _say_once(f"running on {ranked[0].label!r}, not {passed_over.label!r}: {reason}")
    return ranked


def why_unsupported(backend: Backend, problem: Problem) -> str | None:
    """Why the backend must not be given this problem; None if it may be."""
    return missing_features(backend, problem) or backend.refuses(problem)


def missing_features(backend: Backend, problem: Problem) -> str | None:
    """A phrase that names the problem's features which the backend has not opted in to."""
    missing = problem.features - backend.problem_features
    return f"it does not support {' or '.join(sorted(missing))}" if missing else None


def choose(backends: Sequence[Backend], problem: Problem) -> Backend:
    """The first of these that supports the problem. Raises OptionError if none does."""
    for backend in backends:
        if (reason := why_unsupported(backend, problem)) is None:
            return backend
    raise OptionError("backend", f"{backend.label!r} cannot run this model: {reason}")


def keep_or_replace(backend: Backend, problem: Problem) -> Backend:
    """The backend if it supports the problem, or else the best installed one that does."""
    if why_unsupported(backend, problem) is None:
        return backend
    return choose(candidates(None), problem)


@functools.cache
def _say_once(notice: str) -> None:
    print(f"alignkit: {notice}", file=sys.stderr)
