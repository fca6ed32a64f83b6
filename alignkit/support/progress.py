"""Progress reports from long computations."""

import contextlib
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from typing import TypeAlias

Watcher: TypeAlias = Callable[[str, float], None]

_watcher: ContextVar[Watcher | None] = ContextVar("alignkit_watcher", default=None)


@contextlib.contextmanager
def watch_progress(watcher: Watcher) -> Iterator[None]:
    """Receive the progress of long computations within a `with` block.

    Parameters
    ----------
    watcher : callable
        Called now and then as `watcher(stage, fraction)`, with the name of a stage and the fraction
        of it that is done.

    Examples
    --------
    >>> import alignkit as ak
    >>> ensemble = ak.ensemble("CPSGCTNFKCA", "CPTGNYKCA", scoring="blosum62")
    >>> with ak.watch_progress(print):
    ...     test = ak.analysis.shuffle_test(ensemble, count=2, seed=1)
    Shuffling 0.5
    Shuffling 1.0
    """
    token = _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.reset(token)


def report_progress(stage: str, fraction: float) -> None:
    """Pass progress to the watcher that `alignkit.watch_progress` set, if there is one.

    Parameters
    ----------
    stage : str
        What is being done, such as "Sampling".
    fraction : float
        How much of it is done, from 0 to 1.

    Examples
    --------
    >>> import alignkit as ak
    >>> from alignkit.plugin import report_progress
    >>> with ak.watch_progress(print):
    ...     report_progress("Embedding", 0.5)
    Embedding 0.5
    """
    if watcher := _watcher.get():
        watcher(stage, fraction)
