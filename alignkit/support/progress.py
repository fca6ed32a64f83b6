"""Progress reports from long computations."""

import contextlib
import re
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from typing import NamedTuple, TypeAlias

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


class _Report(NamedTuple):
    stage: str
    fraction: float
    time: float


class Forecast:
    """The time that is left, from each stage's mean pace since its first report."""

    def __init__(self) -> None:
        self._stages: dict[str, tuple[_Report, _Report]] = {}

    def add(self, stage: str, fraction: float, now: float) -> None:
        key = re.sub("[0-9,]+", "", stage)  # "40 of 900 pairs" goes on from "20 of 900 pairs"
        report = _Report(stage, fraction, now)
        first, last = self._stages.pop(key, (report, report))
        self._stages[key] = report if fraction < last.fraction else first, report

    def longest(self, now: float) -> tuple[str, float, float | None]:
        """The stage that will end last, its fraction, and its seconds left if they can be told.

        Where stages nest, as the pairs of an evaluation do, that is the outermost.
        """
        *_, (_, latest) = self._stages.values()
        chosen, most = latest, None
        for first, last in self._stages.values():
            if last.fraction > first.fraction:
                pace = (last.time - first.time) / (last.fraction - first.fraction)
                left = pace * (1 - last.fraction) - (now - last.time)
                if left > (most or 0):
                    chosen, most = last, left
        return chosen.stage, chosen.fraction, most
