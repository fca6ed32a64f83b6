"""A progress bar on standard error, for work that turns out to be long."""

import contextlib
import os
import sys
import time
from collections.abc import Iterator
from typing import TYPE_CHECKING

from alignkit.support.progress import Watcher, watch_progress
from alignkit.support.signals import if_killed
from alignkit.support.text import printable

if TYPE_CHECKING:
    from rich.progress import Progress

_QUIET_SECONDS = 0.5
_ERASE_BAR = b"\r\x1b[2K\x1b[?25h"  # and show the cursor again


@contextlib.contextmanager
def progress_bar() -> Iterator[Watcher]:
    """Show a bar on standard error for what `report_progress` is told within a `with` block.

    The bar appears only on a terminal, and only once the block has run for half a second.

    Examples
    --------
    >>> from alignkit.cli import progress_bar
    >>> from alignkit.plugin import report_progress
    >>> with progress_bar():
    ...     for done in range(10):
    ...         report_progress("Counting", done / 10)
    """
    began = time.monotonic()
    bar: Progress | None = None

    def show(stage: str, fraction: float) -> None:
        nonlocal bar
        if bar is None:
            if time.monotonic() - began < _QUIET_SECONDS or not sys.stderr.isatty():
                return
            bar = _new_bar()
            bar.start()
        bar.update(bar.task_ids[0], description=printable(stage), completed=fraction)

    try:
        with watch_progress(show), if_killed(lambda: bar and os.write(2, _ERASE_BAR)):
            yield show
    finally:
        if bar:
            bar.stop()


def _new_bar() -> "Progress":
    from rich import console, progress

    bar = progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeElapsedColumn(),
        console=console.Console(stderr=True),
        transient=True,
        redirect_stdout=False,
    )
    bar.add_task("", total=1)
    return bar
