"""Mapping a function over a stream on Dask distributed, in order and in bounded memory.

The scheduler holds the input of every task, so it can rerun those of a worker that dies.
"""

import collections
import contextlib
import itertools
import sys
import time
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from typing import Any, TypeVar

from alignkit import AlignkitError
from alignkit.plugin import memory_share
from alignkit_dask.versions import other_version, own_version, require_same_version

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

_AHEAD = 4  # tasks submitted ahead, for each thread of the cluster
_CONNECT_SECONDS = 10
_RECOUNT_SECONDS = 2


def execute(
    target: Any, work: Callable[[Item], Outcome], items: Iterator[Item]
) -> Iterator[Outcome] | None:
    """`map(work, items)` on a Dask cluster; None unless `target` is a `Client` or an address."""
    loaded = sys.modules.get("distributed")
    if isinstance(target, str) or (loaded and isinstance(target, loaded.Client)):
        return _on_cluster(target, work, items)
    return None


def _on_cluster(
    target: Any, work: Callable[[Item], Outcome], items: Iterator[Item]
) -> Iterator[Outcome]:
    with _connected(target) as client:
        with _explained(), warnings.catch_warnings():
            require_same_version(client)
            # Sent once, as a task. Scattered data would be lost with the worker that held it.
            warnings.filterwarnings("ignore", "Sending large graph")
            shared = client.submit(_Sealed, work, pure=False)
            if not (threads := _threads(client)):
                print("alignkit: waiting for a worker to join the cluster", file=sys.stderr)
        counted, version = time.monotonic(), own_version()
        pending: collections.deque[Any] = collections.deque()
        try:
            while True:
                for item in itertools.islice(items, max(_AHEAD * (threads + 1) - len(pending), 0)):
                    with _explained():
                        sealed = _Sealed(item)
                        pending.append(client.submit(_call, shared, sealed, version, pure=False))
                if not pending:
                    return
                with _explained():
                    outcome = _result(client, pending.popleft())
                    if time.monotonic() - counted > _RECOUNT_SECONDS:  # workers come and go
                        threads, counted = _threads(client), time.monotonic()
                yield outcome
        finally:
            pending.clear()  # Dask cancels a task once no future refers to it


class _Sealed:
    """A wrapper that keeps Dask from searching a value for futures, or taking it for a task."""

    def __init__(self, value: Any) -> None:
        self.value = value


def _call(work: _Sealed, item: _Sealed, version: str) -> Any:
    if own_version() != version:  # this worker joined after the others were checked
        from distributed import get_worker

        raise other_version(f"worker {get_worker().address}", own_version(), version)
    with _share_of_worker():
        return work.value(item.value)


def _share_of_worker() -> contextlib.AbstractContextManager[int]:
    """Divide half of this worker's memory limit among its threads, as the default budget."""
    from distributed import get_worker

    worker = get_worker()
    limit = worker.memory_manager.memory_limit
    return memory_share(limit // 2 if limit else None, worker.state.nthreads)


def _result(client: Any, future: Any) -> Any:
    """The outcome of a task. If it failed, a worker with another alignkit is blamed first."""
    if future.exception():
        require_same_version(client)
    return future.result()


def _threads(client: Any) -> int:
    return int(sum(client.nthreads().values()))


def _connected(target: Any) -> contextlib.AbstractContextManager[Any]:
    """A client for the target. One that is made here is closed afterwards; the user's is not."""
    try:
        from distributed import Client
    except ImportError:
        raise AlignkitError(
            "a cluster needs Dask: install alignkit with its 'dask' extra"
        ) from None
    if not isinstance(target, str):
        return contextlib.nullcontext(target)
    try:
        client: contextlib.AbstractContextManager[Any] = Client(
            target, timeout=_CONNECT_SECONDS, set_as_default=False
        )
    except (OSError, RuntimeError, TypeError, ValueError) as error:
        raise AlignkitError(f"no Dask scheduler answers at {target!r}: {error}") from None
    return client


@contextlib.contextmanager
def _explained() -> Iterator[None]:
    """Turn the cluster's failures into an AlignkitError of one line."""
    from distributed import KilledWorker
    from distributed.client import ClosedClientError

    try:
        yield
    except KilledWorker:
        raise AlignkitError(
            "the same pairs killed one worker after another; give the workers more memory, or "
            "lower --memory"
        ) from None
    except (CancelledError, ClosedClientError, OSError) as error:
        reason = " ".join(str(error).split())
        raise AlignkitError(f"the Dask scheduler was lost: {reason}") from None
