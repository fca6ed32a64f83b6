"""How long computations tell whoever is watching how far they are."""

import contextlib
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from typing import TypeAlias

Watcher: TypeAlias = Callable[[str, float], None]

_watcher: ContextVar[Watcher | None] = ContextVar("alignkit_watcher", default=None)


@contextlib.contextmanager
def watch_progress(watcher: Watcher) -> Iterator[None]:
    """Within the block, long computations call `watcher(stage, fraction done)` now and then."""
    token = _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.reset(token)


def report_progress(stage: str, fraction: float) -> None:
    if watcher := _watcher.get():
        watcher(stage, fraction)
