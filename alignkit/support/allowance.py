"""How much memory this process may have, by the machine, its cgroups, Slurm and `ulimit`."""

import contextlib
import os
from collections.abc import Iterator, Mapping
from pathlib import Path, PurePosixPath
from typing import NamedTuple

_UNKNOWN_MACHINE = 8 * 10**9
_CGROUP_FILES = {"cgroup2": ("memory.max", "memory.high"), "cgroup": ("memory.limit_in_bytes",)}


class Allowance(NamedTuple):
    """A limit in bytes, and what sets it."""

    size: int
    source: str


def least_allowance(root: Path = Path("/")) -> Allowance:
    """The tightest limit on this process. `root` holds the folders proc and sys."""
    return min([_machine(), *_cgroups(root), *_slurm(os.environ), *_ulimits(root)])


def _machine() -> Allowance:
    try:
        size = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    except (AttributeError, OSError, ValueError):
        size = 0
    return Allowance(size if size > 0 else _UNKNOWN_MACHINE, "this machine")


def _cgroups(root: Path) -> Iterator[Allowance]:
    """The limits of the process's own cgroup and of all above it, in either version."""
    own = {"cgroup2": "/", "cgroup": "/"}
    for line in _lines(root / "proc/self/cgroup"):  # such as 4:memory:/slurm/job_7, or 0::/job
        controllers, _, path = line.partition(":")[2].partition(":")
        if not controllers or "memory" in controllers.split(","):
            own["cgroup" if controllers else "cgroup2"] = path
    for kind, top, mounted in _mounts(root):
        group = PurePosixPath(own[kind])
        # A container's mount begins at its own group, and shows none above that.
        below = group.relative_to(top) if group.is_relative_to(top) else PurePosixPath()
        for folder in below, *below.parents:
            for name in _CGROUP_FILES[kind]:
                for line in _lines(root / mounted.lstrip("/") / folder / name):
                    if line.isdecimal():  # and not "max"
                        yield Allowance(int(line), "its cgroup")


def _mounts(root: Path) -> list[tuple[str, str, str]]:
    """The version, top group and mount point of each cgroup tree that may limit memory."""
    found = []
    for line in _lines(root / "proc/self/mountinfo"):
        mount, _, system = (part.split() for part in line.partition(" - "))
        if system[:1] == ["cgroup2"] or (system[:1] == ["cgroup"] and "memory" in system[-1]):
            found.append((system[0], mount[3], mount[4]))
    return found or [("cgroup2", "/", "/sys/fs/cgroup"), ("cgroup", "/", "/sys/fs/cgroup/memory")]


def _slurm(environment: Mapping[str, str]) -> Iterator[Allowance]:
    """What the job asked for. Slurm may enforce it by polling, with no cgroup."""

    def number(name: str) -> int:
        text = environment.get(f"SLURM_{name}", "")
        return int(text) if text.isdecimal() else 0

    cpus = number("CPUS_ON_NODE") or number("CPUS_PER_TASK") or 1
    if mebibytes := number("MEM_PER_NODE") or number("MEM_PER_CPU") * cpus:  # 0 is the whole node
        yield Allowance(mebibytes << 20, "the Slurm job")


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
