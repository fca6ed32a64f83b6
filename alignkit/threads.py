"""Working ahead of a consumer, on other threads."""

import collections
import threading
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from typing import TypeVar

from alignkit.progress import watch_progress

S = TypeVar("S")
T = TypeVar("T")


def mapped_ahead(
    function: Callable[[S], T], values: Iterable[S], threads: int, *, ahead: int
) -> Generator[T, None, None]:
    """`map`, with at most `ahead` results made or in the making.

    Once it is closed, running calls stop at their next progress report, so Ctrl-C need not wait.
    """
    closed = threading.Event()

    def stop_if_closed(stage: str, fraction: float) -> None:
        if closed.is_set():
            raise CancelledError

    def call(value: S) -> T:
        with watch_progress(stop_if_closed):
            return function(value)

    pool = ThreadPoolExecutor(threads)
    pending: collections.deque[Future[T]] = collections.deque()
    try:
        for value in values:
            pending.append(pool.submit(call, value))
            if len(pending) >= ahead:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        closed.set()
        pool.shutdown(cancel_futures=True)
