"""Running work on other threads, in a way that Ctrl-C can always stop.

Ctrl-C raises at any point of the main thread. Inside `Queue`, `Event`, `Future` or an executor,
which are written in Python, that can leave a lock held or lose a wake-up, and the clean-up then
waits for ever. So these threads communicate only through `SimpleQueue`, whose calls are atomic.
"""

import collections
import contextlib
import sys
import threading
from collections.abc import Callable, Generator, Iterable, Iterator
from queue import Empty, SimpleQueue
from typing import TypeAlias, TypeVar

from alignkit.support.progress import watch_progress

S = TypeVar("S")
T = TypeVar("T")

_Outcome: TypeAlias = SimpleQueue[tuple[T] | BaseException]
_WAIT_SECONDS = 0.1  # once polars is loaded, Ctrl-C does not end a wait that has no time limit


class _ClosedError(Exception):
    """Raised in a worker to stop a call whose result is no longer wanted."""


def mapped_ahead(
    function: Callable[[S], T], values: Iterable[S], threads: int, *, ahead: int
) -> Generator[T, None, None]:
    """Apply a function to values on several threads, and yield the results in order.

    Once the generator is closed, running calls stop at their next `report_progress`, so Ctrl-C need
    not wait for them.

    Parameters
    ----------
    function : callable
        Takes one value. If it raises, so does the generator.
    values : iterable
        Read only as they are needed.
    threads : int
        The most threads to start.
    ahead : int
        The most results that may be waiting or in progress, which bounds the memory.

    Examples
    --------
    >>> from alignkit.plugin import mapped_ahead
    >>> list(mapped_ahead(len, ["MKW", "MKWVTF"], threads=2, ahead=4))
    [3, 6]
    """
    jobs: SimpleQueue[tuple[S, _Outcome[T]] | None] = SimpleQueue()
    pending: collections.deque[_Outcome[T]] = collections.deque()
    workers: list[threading.Thread] = []
    closed = False

    def stop_if_closed(stage: str, fraction: float) -> None:
        if closed:
            raise _ClosedError

    def work() -> None:
        with watch_progress(stop_if_closed):
            while (job := jobs.get()) and not closed:
                _call(function, *job)
        jobs.put(None)  # for the next worker

    try:
        for value in values:
            pending.append(SimpleQueue())
            jobs.put((value, pending[-1]))
            if len(workers) < threads:
                workers.append(_started(work))
            if len(pending) >= ahead:
                yield _result(pending.popleft())
        while pending:
            yield _result(pending.popleft())
    finally:
        closed = True
        jobs.put(None)
        for worker in workers:
            _join(worker)


class Turns:
    """Lets workers run side by side, or one of them alone. The main thread must not use it."""

    def __init__(self, threads: int) -> None:
        self._threads, self._seats = threads, threading.Semaphore(threads)
        self._door = threading.Lock()  # held while waiting for seats, so that no one slips past

    @contextlib.contextmanager
    def taken(self, *, alone: bool) -> Iterator[None]:
        seats = self._threads if alone else 1
        with self._door:
            for _ in range(seats):
                self._seats.acquire()
        try:
            yield
        finally:
            self._seats.release(seats)


def feed(consume: Callable[[Iterator[S]], T], values: Iterable[S]) -> T:
    """Run `consume(values)` on another thread, while this one computes the next value.

    If computing a value raises, `consume` sees its input end. The error is passed on once `consume`
    has returned.
    """
    handed: SimpleQueue[tuple[S] | None] = SimpleQueue()
    wanted: SimpleQueue[bool] = SimpleQueue()
    outcome: _Outcome[T] = SimpleQueue()

    def received() -> Iterator[S]:
        while wrapped := handed.get():
            wanted.put(True)
            yield wrapped[0]

    def work() -> None:
        _call(consume, received(), outcome)
        wanted.put(False)

    wanted.put(True)
    worker = None
    try:
        worker = _started(work)
        for value in values:
            if not _awaited(wanted):
                break
            handed.put((value,))
    finally:
        handed.put(None)
        if worker:
            _join(worker)
    return _result(outcome)


def _started(work: Callable[[], None]) -> threading.Thread:
    """Start a daemon thread. Any other could block the exit if Ctrl-C interrupted its start."""
    thread = threading.Thread(target=work, name="alignkit", daemon=True)
    thread.start()
    return thread


def _join(thread: threading.Thread) -> None:
    while thread.is_alive() and not sys.is_finalizing():  # at exit, daemons never finish
        thread.join(_WAIT_SECONDS)


def _call(function: Callable[[S], T], value: S, outcome: _Outcome[T]) -> None:
    try:
        outcome.put((function(value),))
    except BaseException as error:
        outcome.put(error)


def _result(outcome: _Outcome[T]) -> T:
    if isinstance(found := _awaited(outcome), BaseException):
        raise found
    return found[0]


def _awaited(queue: SimpleQueue[T]) -> T:
    while True:
        with contextlib.suppress(Empty):
            return queue.get(timeout=_WAIT_SECONDS)
