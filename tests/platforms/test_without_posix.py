"""The command, in a Python from which we have removed what Windows lacks."""

import json
import subprocess
import sys

import pytest

import alignkit as ak

# The libraries are imported first: they choose by the real platform, and are not under test.
PROGRAM = """
import importlib, os, pkgutil, signal, sys
import Bio.Align, click, matplotlib.figure, numpy, polars, rich.progress

EXTRAS = "huggingface_hub", "torch"
sys.modules.update(dict.fromkeys(EXTRAS))  # they too choose by the real platform
for name in "fcntl grp posix pty pwd readline resource syslog termios tty".split():
    sys.modules[name] = None
for name in '''fork getuid geteuid getloadavg killpg mkfifo nice posix_fadvise pread pwrite
        register_at_fork sched_getaffinity statvfs sysconf uname O_NONBLOCK'''.split():
    vars(os).pop(name, None)
for name in '''SIGALRM SIGHUP SIGKILL SIGPIPE SIGQUIT SIGUSR1 SIGWINCH SIG_BLOCK alarm pause
        pthread_kill pthread_sigmask setitimer siginterrupt'''.split():
    vars(signal).pop(name, None)

from alignkit.discovery import registry
from alignkit.__main__ import main

assert not registry.installed().broken
if sys.argv[1:]:
    main()
for package in [name for name in sys.modules if name.startswith("alignkit") and "." not in name]:
    for module in pkgutil.walk_packages(sys.modules[package].__path__, package + "."):
        try:
            importlib.import_module(module.name)
            print(module.name)
        except ImportError as error:
            # A kernel that was not built, or an extra.
            assert error.name.startswith("alignkit") or error.name in EXTRAS, error
"""


@pytest.fixture
def without_posix(tmp_path):
    def run(*words):
        command = [sys.executable, "-c", PROGRAM, *map(str, words)]
        return subprocess.check_output(command, cwd=tmp_path, text=True)

    return run


def test_every_module_imports(without_posix):
    assert {"alignkit.support.memory", "alignkit_search.command"} <= set(without_posix().split())


def test_a_pair_aligns(without_posix, globins_file, globins, tmp_path):
    without_posix("align", globins_file, "--format", "json", "-o", "pair.json")
    found = json.loads((tmp_path / "pair.json").read_text())
    assert found["log_z"] == pytest.approx(ak.ensemble(*globins).log_z)


def test_a_batch_writes_its_shards(without_posix, globins_file, tmp_path):
    without_posix("batch", globins_file, "-o", "rows")
    assert len(list(tmp_path.glob("rows/*.parquet"))) == 1
