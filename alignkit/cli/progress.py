"""Progress and the time left on standard error, for work that turns out to be long."""

import contextlib
import os
import sys
import time
from collections.abc import Iterator
from typing import TYPE_CHECKING

from alignkit.support.progress import Forecast, Watcher, watch_progress
from alignkit.support.signals import if_killed
from alignkit.support.text import printable

if TYPE_CHECKING:
    from rich.progress import Progress

_QUIET_SECONDS = 0.5
_FIRST_LINE_SECONDS, _LONGEST_SILENCE = 10, 600  # in a log, where each wait is twice the last
_ERASE_BAR = b"\r\x1b[2K\x1b[?25h"  # and show the cursor again


@contextlib.contextmanager
def progress_bar() -> Iterator[Watcher]:
    """Show a bar on standard error for what `report_progress` is told within a `with` block.

    It shows the time left, and appears once the block has run for half a second. Off a terminal
    there is a line instead: after ten seconds, and then ever more rarely.

    Examples
    --------
    >>> from alignkit.cli import progress_bar
    >>> from alignkit.plugin import report_progress
    >>> with progress_bar():
    ...     for done in range(10):
    ...         report_progress("Counting", done / 10)
    """
    began, forecast = time.monotonic(), Forecast()
    on_terminal = sys.stderr is not None and sys.stderr.isatty()
    due = _QUIET_SECONDS if on_terminal else _FIRST_LINE_SECONDS
    bar: Progress | None = None

    def show(stage: str, fraction: float) -> None:
        nonlocal bar, due
        elapsed = time.monotonic() - began
        forecast.add(stage, fraction, elapsed)
        if elapsed < due:
            return
        stage, fraction, seconds = forecast.longest(elapsed)
        stage, left = printable(stage), "" if seconds is None else f"about {_span(seconds)} left"
        if on_terminal:
            if bar is None:
                bar = _new_bar()
                bar.start()
            bar.update(bar.task_ids[0], description=stage, completed=fraction, left=left)
        elif sys.stderr is not None and (left or elapsed > 2 * due):
            due = elapsed + min(2 * elapsed, _LONGEST_SILENCE)
            with contextlib.suppress(OSError):  # a full log must not end the work
                print(
                    f"alignkit: {stage}" + f": {fraction:.0%}, {left}" * bool(left), file=sys.stderr
                )

    try:
        with watch_progress(show), if_killed(lambda: bar and os.write(2, _ERASE_BAR)):
            yield show
    finally:
        if bar:
            bar.stop()


def _span(seconds: float) -> str:
    for unit, size in ("days", 86_400), ("h", 3600), ("min", 60):
        if seconds >= 2 * size:
            return f"{seconds / size:,.0f} {unit}"
    return f"{max(seconds, 1):.0f} s"


def _new_bar() -> "Progress":
    from rich import console, progress

    bar = progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeElapsedColumn(),
        progress.TextColumn("{task.fields[left]}"),
        console=console.Console(stderr=True),
        transient=True,
        redirect_stdout=False,
    )
    bar.add_task("", total=1, left="")
    return bar
