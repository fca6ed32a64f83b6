"""The memory and the cores that this process may have: by machine, cgroup, Slurm and `ulimit`."""

import contextlib
import math
import os
from collections.abc import Iterator
from pathlib import Path, PurePosixPath
from typing import NamedTuple

_UNKNOWN_MACHINE = 8 * 10**9
_MEMORY_FILES = ("memory.max", "memory.high", "memory.limit_in_bytes")  # the last is version 1's
_QUOTA_FILES = ("cpu.max", "cpu.cfs_quota_us", "cpu.cfs_period_us")  # and here the last two


class Allowance(NamedTuple):
    """A limit in bytes, and what sets it."""

    size: int
    source: str


def least_allowance(root: Path = Path("/")) -> Allowance:
    """The tightest limit on this process. `root` holds the folders proc and sys."""
    return min([_machine(), *_cgroups(root), *_slurm(), *_ulimits(root)])


def allowed_cores(root: Path = Path("/")) -> int:
    """The least of the cores that the process may run on, its cgroups' quotas and Slurm's CPUs."""
    affinity = os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else ()
    limits = [len(affinity) or os.cpu_count() or 1]
    limits.append(_slurm_number("CPUS_PER_TASK") or _slurm_number("CPUS_ON_NODE"))
    for folder in _cgroup_folders(root, "cpu"):
        words = " ".join(line for name in _QUOTA_FILES for line in _lines(folder / name)).split()
        if len(words) == 2 and all(map(str.isdecimal, words)):  # and not "max", or -1
            quota, period = map(int, words)
            limits.append(math.ceil(quota / max(period, 1)))
    return min(filter(None, limits))


def _machine() -> Allowance:
    try:
        size = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    except (AttributeError, OSError, ValueError):
        size = 0
    return Allowance(size if size > 0 else _UNKNOWN_MACHINE, "this machine")


def _cgroups(root: Path) -> Iterator[Allowance]:
    for folder in _cgroup_folders(root, "memory"):
        for name in _MEMORY_FILES:
            for line in _lines(folder / name):
                if line.isdecimal():  # and not "max"
                    yield Allowance(int(line), "its cgroup")


def _cgroup_folders(root: Path, controller: str) -> Iterator[Path]:
    """Those of the process's own cgroup and of all above it, in either version."""
    own = {"cgroup2": "/", "cgroup": "/"}
    for line in _lines(root / "proc/self/cgroup"):  # such as 4:memory:/slurm/job_7, or 0::/job
        controllers, _, path = line.partition(":")[2].partition(":")
        if not controllers or controller in controllers.split(","):
            own["cgroup" if controllers else "cgroup2"] = path
    for kind, top, mounted in _mounts(root, controller):
        group = PurePosixPath(own[kind])
        # A container's mount begins at its own group, and shows none above that.
        below = group.relative_to(top) if group.is_relative_to(top) else PurePosixPath()
        for folder in below, *below.parents:
            yield root / mounted.lstrip("/") / folder


def _mounts(root: Path, controller: str) -> list[tuple[str, str, str]]:
    """The version, top group and mount point of each cgroup tree that may have this controller."""
    found = []
    for line in _lines(root / "proc/self/mountinfo"):
        mount, _, system = (part.split() for part in line.partition(" - "))
        kind = system[0] if system else ""
        if kind == "cgroup2" or (kind == "cgroup" and controller in system[-1].split(",")):
            found.append((kind, mount[3], mount[4]))
    usual = "/sys/fs/cgroup"
    return found or [("cgroup2", "/", usual), ("cgroup", "/", f"{usual}/{controller}")]


def _slurm() -> Iterator[Allowance]:
    """What the job asked for. Slurm may enforce it by polling, with no cgroup."""
    cpus = _slurm_number("CPUS_ON_NODE") or _slurm_number("CPUS_PER_TASK") or 1
    mebibytes = _slurm_number("MEM_PER_NODE") or _slurm_number("MEM_PER_CPU") * cpus
    if mebibytes:  # 0 is the whole node
        yield Allowance(mebibytes << 20, "the Slurm job")


def _slurm_number(name: str) -> int:
    text = os.environ.get(f"SLURM_{name}", "")
    return int(text) if text.isdecimal() else 0


def _ulimits(root: Path) -> Iterator[Allowance]:
    """What is left under `ulimit -v` and `-d`, which count all that is mapped, used or not."""
    try:
        import resource
    except ImportError:  # Windows
        return
    status = dict(line.partition(":")[::2] for line in _lines(root / "proc/self/status"))
    for flag, kind, key in (
        ("v", resource.RLIMIT_AS, "VmSize"),
        ("d", resource.RLIMIT_DATA, "VmData"),
    ):
        if (limit := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
            mapped = int(status.get(key, "0").split()[0]) << 10
            yield Allowance(max(limit - mapped, 0), f"ulimit -{flag}")


def _lines(path: Path) -> list[str]:
    with contextlib.suppress(OSError):
        return path.read_text(errors="replace").splitlines()
    return []
