import contextlib
import io
import itertools
import os
import pty
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import polars as pl
import pytest

import alignkit as ak
from alignkit.io import write_parquet
from alignkit.plugin import report_progress
from alignkit.support.threads import feed, mapped_ahead

ALIGNKIT = [sys.executable, "-m", "alignkit"]
ENDLESS = [*ALIGNKIT, "sample", "short.fa", "-n", "10000000000"]
PATIENCE = 60
STOPS = [signal.SIGINT, signal.SIGTERM, signal.SIGHUP]


@contextlib.contextmanager
def running(line, ignoring=(), **streams):
    """A process that never outlives its test, whatever signals the test run itself ignores."""

    def set_signals():
        for number in STOPS:
            signal.signal(number, signal.SIG_IGN if number in ignoring else signal.SIG_DFL)

    streams = {"stderr": subprocess.PIPE} | streams
    with subprocess.Popen(line, preexec_fn=set_signals, **streams) as process:
        try:
            yield process
        finally:
            process.kill()


def ending(process):
    return process.wait(PATIENCE), process.stderr.read()


def wait_for(process, pattern):
    while not any(Path().glob(pattern)):
        assert process.poll() is None
        time.sleep(0.01)


@pytest.mark.parametrize("name", ["tsv", "parquet"])
def test_a_closed_pipe_ends_quietly(name):
    with running([*ENDLESS, "--format", name], stdout=subprocess.PIPE) as process:
        process.stdout.read(4)
        process.stdout.close()
        assert ending(process) == (141, b"")


@pytest.mark.parametrize("stop", STOPS)
def test_a_signal_ends_quietly_and_leaves_nothing(stop):
    before = set(Path().iterdir())
    with running([*ENDLESS, "-o", "e.parquet"]) as process:
        wait_for(process, ".*.part")
        while not any(draft.stat().st_size for draft in Path().glob(".*.part")):
            time.sleep(0.01)
        process.send_signal(stop)
        assert ending(process) == (-stop, b"")
    assert set(Path().iterdir()) == before


@pytest.mark.parametrize("ignored", [signal.SIGINT, signal.SIGHUP])
def test_an_ignored_signal_stays_ignored(ignored):
    line = [*ENDLESS, "--format", "parquet"]
    with running(line, ignoring=[ignored], stdout=subprocess.PIPE) as process:
        process.stdout.read(4)
        process.send_signal(ignored)
        assert len(process.stdout.read(1 << 23)) == 1 << 23
        process.send_signal(signal.SIGTERM)
        assert ending(process) == (-signal.SIGTERM, b"")


def test_ctrl_c_ends_a_wait_for_input():
    os.mkfifo("pairs")
    line = [*ALIGNKIT, "batch", "short.fa", "--pairs", "pairs"]
    with running(line) as process, Path("pairs").open("w"):  # which waits for its reader
        time.sleep(0.2)
        process.send_signal(signal.SIGINT)
        assert ending(process) == (-signal.SIGINT, b"")


@pytest.mark.parametrize("package", ["alignkit", "alignkit_proba"])
def test_ctrl_c_during_the_imports_is_quiet(package):
    script = f"""
import runpy, signal, sys
sys.addaudithook(lambda event, given: event == "import" and given[0] in ("click", "numpy")
                 and signal.raise_signal(signal.SIGINT))
runpy.run_module("{package}", run_name="__main__")
"""
    with running([sys.executable, "-c", script], stdin=subprocess.DEVNULL) as process:
        assert ending(process) == (-signal.SIGINT, b"")


def test_threads_that_were_never_closed_let_python_exit():
    script = """
import time
from alignkit.support.threads import mapped_ahead
next(results := mapped_ahead(time.sleep, [0.01] * 50, 2, ahead=4))
"""
    with running([sys.executable, "-c", script]) as process:
        assert ending(process) == (0, b"")


def test_no_library_can_swallow_a_signal():
    script = """
import click, signal
from alignkit.cli import run
from alignkit.io import whole_file

@click.command()
def careless():
    with whole_file("out"):
        try:
            signal.raise_signal(signal.SIGINT)
        except BaseException:
            pass

run(careless, "careless")
"""
    before = set(Path().iterdir())
    with running([sys.executable, "-c", script]) as process:
        assert ending(process) == (-signal.SIGINT, b"")
    assert set(Path().iterdir()) == before


def test_a_signal_gives_the_cursor_back():
    hide, show = b"\x1b[?25l", b"\x1b[?25h"
    ours, theirs = pty.openpty()
    terminal = {"stderr": theirs, "env": os.environ | {"TERM": "xterm"}}
    shown = b""
    with running([*ENDLESS, "-o", "e.parquet"], **terminal) as process:
        os.close(theirs)
        while hide not in shown:
            shown += os.read(ours, 1 << 16)
        process.terminate()
        with contextlib.suppress(OSError):  # how Linux says that the other side has closed
            while more := os.read(ours, 1 << 16):
                shown += more
    os.close(ours)
    assert shown.rfind(show) > shown.rfind(hide)


def test_threads_that_work_ahead_stop_when_their_consumer_does():
    def endless_after_the_first(number):
        while number:
            report_progress("Working", 0)
        return number

    numbers = itertools.count()
    results = mapped_ahead(endless_after_the_first, numbers, 2, ahead=4)
    assert next(results) == 0
    results.close()
    assert next(numbers) == 4


def test_feeding_stops_when_the_consumer_does():
    numbers = itertools.count()
    assert feed(lambda received: sum(itertools.islice(received, 5)), numbers) == 10
    assert next(numbers) <= 7


def interrupted_at(moment, work):
    """Do `work`, with Ctrl-C at the given one of the points where Python looks for signals.

    Says whether it came to that. Runs on a thread of its own, so that a hang is a failure.
    """
    moments, struck = itertools.count(), []

    def strike(frame, event, argument):
        in_threading = Path(frame.f_code.co_filename).name in THREADING
        if event in ("call", "c_return") and in_threading and next(moments) == moment:
            struck.append(frame.f_code.co_name)
            raise KeyboardInterrupt

    def run():
        sys.setprofile(strike)
        with contextlib.suppress(BaseException):
            work()
        sys.setprofile(None)

    (thread := threading.Thread(target=run, daemon=True)).start()
    thread.join(PATIENCE / 4)
    assert not thread.is_alive(), f"hangs after Ctrl-C in {struck}"
    return bool(struck)


THREADING = {"threads.py", "parquet.py", "threading.py", "queue.py", "thread.py", "_base.py"}
THREADED = {
    "map": lambda: list(mapped_ahead(time.sleep, [0.001] * 5, 2, ahead=3)),
    "parquet": lambda: write_parquet([pl.DataFrame({"x": [1]})] * 4, io.BytesIO(), {}),
    "sample": lambda: ak.ensemble("MKVLE", "MKILE", scoring="blosum62").sample(4, 1, threads=2),
}


@pytest.mark.filterwarnings("ignore::pytest.PytestUnraisableExceptionWarning")
@pytest.mark.parametrize("name", THREADED)
def test_ctrl_c_at_any_moment_never_hangs(name):
    THREADED[name]()
    moments = itertools.takewhile(lambda at: interrupted_at(at, THREADED[name]), itertools.count())
    assert len(list(moments)) > 20
