"""Ending a command on Ctrl-C or `kill`: at once, and with nothing left behind.

An exception would have to pass through libraries that swallow it, turn it into another or wait on
a lock that it broke. So the handler tidies up by itself, and lets the signal end the process. That
also tells a shell to leave its loop.
"""

import contextlib
import os
import signal
from collections.abc import Callable, Iterator
from typing import NoReturn

_chores: list[Callable[[], object]] = []


@contextlib.contextmanager
def if_killed(chore: Callable[[], object]) -> Iterator[None]:
    """Have `chore` done if a signal ends the command within the block. It must take no lock."""
    _chores.append(chore)
    try:
        yield
    finally:
        _chores.remove(chore)


def end_on_signals() -> None:
    """For a process that is ours alone. A signal that is ignored, as under `nohup`, stays so."""
    for name in ("SIGINT", "SIGTERM", "SIGHUP"):
        if (number := getattr(signal, name, None)) and signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, _end)


def _end(number: int, frame: object) -> NoReturn:
    for chore in _chores[::-1]:
        with contextlib.suppress(OSError):
            chore()
    if os.name == "posix":
        signal.signal(number, signal.SIG_DFL)
        signal.raise_signal(number)
    os._exit(128 + number)  # a container's first process outlives its own signal
