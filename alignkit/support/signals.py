"""Ending a command on Ctrl-C or `kill` without leaving temporary files behind.

Raising KeyboardInterrupt is not enough: libraries swallow it, turn it into another error, or hang
on a lock that it left held. So the signal handler runs the clean-ups itself, then lets the signal
end the process. That also makes a shell stop a loop of commands.
"""

import contextlib
import functools
import os
import signal
import threading
import time
from collections.abc import Callable, Iterator
from typing import NoReturn

_cleanups: list[Callable[[], object]] = []


@contextlib.contextmanager
def if_killed(cleanup: Callable[[], object]) -> Iterator[None]:
    """Call `cleanup` if a signal ends the command within the block. It must not wait for a lock."""
    _cleanups.append(cleanup)
    try:
        yield
    finally:
        _cleanups.remove(cleanup)


@functools.cache
def end_on_signals() -> None:
    """Install the handlers. Only a command may call this, never library code.

    A signal that is being ignored, as under `nohup`, stays ignored.
    """
    stops = {number for number in signal.Signals if number.name in ("SIGINT", "SIGTERM", "SIGHUP")}
    ignored = {number for number in stops if signal.getsignal(number) == signal.SIG_IGN}
    for number in stops - ignored:
        signal.signal(number, _end)
    if hasattr(signal, "pthread_sigmask"):  # not on Windows
        # Importing polars installs its own SIGINT handler. That would act on an ignored signal, so
        # we block those. It also makes system calls resume after Ctrl-C, so that Python never
        # reaches `_end`; a thread therefore watches for Ctrl-C and interrupts them.
        signal.pthread_sigmask(signal.SIG_BLOCK, ignored)
        read_end, write_end = os.pipe()
        os.set_blocking(write_end, False)
        signal.set_wakeup_fd(write_end, warn_on_full_buffer=False)
        threading.Thread(
            target=_repeat_interrupt, args=(read_end, threading.get_ident()), daemon=True
        ).start()


def _repeat_interrupt(read_end: int, main_thread: int) -> NoReturn:
    """Wait for Ctrl-C, then resend it to the main thread until it interrupts any system call."""
    while os.read(read_end, 1)[0] != signal.SIGINT:
        pass
    signal.siginterrupt(signal.SIGINT, True)
    while True:  # a single signal could arrive just before the call blocks
        time.sleep(0.05)
        signal.pthread_kill(main_thread, signal.SIGINT)


def _end(number: int, frame: object) -> NoReturn:
    """The signal handler: run the clean-ups, newest first, and end the process."""
    for cleanup in _cleanups[::-1]:
        with contextlib.suppress(OSError):
            cleanup()
    if os.name == "posix":
        signal.signal(number, signal.SIG_DFL)
        signal.raise_signal(number)
    os._exit(128 + number)  # process 1 of a container is not ended by its own signal
