"""Timing whole processes. Import nothing heavy first: a child's peak memory starts at ours."""

import os
import statistics
import subprocess
import sys
import time
from typing import NamedTuple

ALIGNKIT = [sys.executable, "-m", "alignkit"]


class Cost(NamedTuple):
    seconds: float
    cpu_seconds: float
    megabytes: float

    def __str__(self):
        return (
            f"{self.seconds:6.2f} s, CPU {self.cpu_seconds:6.2f} s, peak {self.megabytes:4.0f} MB"
        )


def run(command, **variables):
    # An installed package has its bytecode; let a first run give a checkout the same.
    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": ""} | variables
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    words = list(map(str, command))
    began = time.perf_counter()
    process = subprocess.Popen(words, env=environment, **quiet)
    _, status, usage = os.wait4(process.pid, 0)
    seconds = time.perf_counter() - began
    if status:
        sys.exit(f"failed: {' '.join(words)}")
    return Cost(seconds, usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024 / 1e6)


def median_cost(command, repeats):
    """The median of each measure, after one run that warms the caches."""
    costs = [run(command) for _ in range(repeats + 1)][1:]
    return Cost(*map(statistics.median, zip(*costs, strict=True)))
