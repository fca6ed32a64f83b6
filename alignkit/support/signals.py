"""Ending a command on Ctrl-C or `kill`, with nothing left behind.

An exception would have to pass through libraries that swallow it, turn it into another or wait on
a lock that it broke. So the handler tidies up by itself, and lets the signal end the process. That
also tells a shell to leave its loop.
"""

import contextlib
import functools
import os
import signal
import threading
import time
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


@functools.cache
def end_on_signals() -> None:
    """For a process that is ours alone. A signal that is ignored, as under `nohup`, stays so."""
    stops = {number for number in signal.Signals if number.name in ("SIGINT", "SIGTERM", "SIGHUP")}
    ignored = {number for number in stops if signal.getsignal(number) == signal.SIG_IGN}
    for number in stops - ignored:
        signal.signal(number, _end)
    if os.name == "posix":
        # On import, polars puts its own handler before that of SIGINT. It would hear an ignored
        # signal, and has blocked system calls carry on, so that Python never gets to `_end`.
        signal.pthread_sigmask(signal.SIG_BLOCK, ignored)
        heard, told = os.pipe()
        os.set_blocking(told, False)
        signal.set_wakeup_fd(told, warn_on_full_buffer=False)
        threading.Thread(target=_insist, args=(heard, threading.get_ident()), daemon=True).start()


def _insist(heard: int, main_thread: int) -> NoReturn:
    """Repeat Ctrl-C in a way that ends a blocked system call."""
    while os.read(heard, 1)[0] != signal.SIGINT:
        pass
    signal.siginterrupt(signal.SIGINT, True)
    while True:  # any one of them may arrive just before the call begins
        time.sleep(0.05)
        signal.pthread_kill(main_thread, signal.SIGINT)


def _end(number: int, frame: object) -> NoReturn:
    for chore in _chores[::-1]:
        with contextlib.suppress(OSError):
            chore()
    if os.name == "posix":
        signal.signal(number, signal.SIG_DFL)
        signal.raise_signal(number)
    os._exit(128 + number)  # a container's first process outlives its own signal
