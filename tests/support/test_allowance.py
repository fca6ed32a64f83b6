"""The limits on memory and cores, in fake trees of /proc and /sys."""

import os
import subprocess
import sys

import pytest

from alignkit.support.allowance import allowed_cores, least_allowance
from alignkit.support.memory import default_threads

V1 = "31 25 0:27 {top} /sys/fs/cgroup/memory rw shared:9 - cgroup cgroup rw,memory\n"
V2 = "30 25 0:26 / {at} rw,nosuid - cgroup2 cgroup2 rw\n"
UNLIMITED_V1 = 9223372036854771712


def write_tree(root, groups, mounts, files):
    tree = {f"sys/fs/cgroup/{name}": f"{limit}\n" for name, limit in files.items()}
    for name, text in (tree | {"proc/self/cgroup": groups, "proc/self/mountinfo": mounts}).items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(text)


@pytest.fixture(autouse=True)
def no_job(monkeypatch):
    for name in [name for name in os.environ if name.startswith("SLURM_")]:
        monkeypatch.delenv(name)


@pytest.mark.parametrize(
    ("groups", "mounts", "files"),
    [
        pytest.param("0::/", "", {"memory.max": 3000}, id="a v2 container"),
        pytest.param(
            "0::/job/step",
            V2.format(at="/sys/fs/cgroup"),
            {"job/memory.max": 3000, "job/step/memory.max": "max", "other/memory.max": 5},
            id="a v2 parent",
        ),
        pytest.param(
            "0::/job/step",
            V2.format(at="/sys/fs/cgroup"),
            {"job/memory.max": 4000, "job/step/memory.high": 3000},
            id="a v2 throttle",
        ),
        pytest.param(
            "5:cpu,cpuacct:/other\n4:memory:/slurm/job_7/task\n0::/other",
            V1.format(top="/") + V2.format(at="/sys/fs/cgroup/unified"),
            {
                "memory/memory.limit_in_bytes": UNLIMITED_V1,
                "memory/slurm/job_7/memory.limit_in_bytes": 3000,
                "memory/slurm/job_7/task/memory.limit_in_bytes": UNLIMITED_V1,
                "memory/other/memory.limit_in_bytes": 5,
            },
            id="v1 beside v2",
        ),
        pytest.param(
            "4:memory:/docker/f00/inner",
            V1.format(top="/docker/f00"),
            {"memory/memory.limit_in_bytes": 4000, "memory/inner/memory.limit_in_bytes": 3000},
            id="a v1 container",
        ),
    ],
)
def test_the_least_limit_on_the_own_cgroup_path(tmp_path, groups, mounts, files):
    write_tree(tmp_path, groups, mounts, files)
    assert least_allowance(tmp_path) == (3000, "its cgroup")


@pytest.mark.parametrize(
    "variables", [{"MEM_PER_NODE": "300"}, {"MEM_PER_CPU": "100", "CPUS_ON_NODE": "3"}]
)
def test_a_slurm_job(tmp_path, monkeypatch, variables):
    for name, value in variables.items():
        monkeypatch.setenv(f"SLURM_{name}", value)
    assert least_allowance(tmp_path) == (300 * 2**20, "the Slurm job")


@pytest.mark.parametrize("value", ["0", "", "lots"])
def test_a_slurm_job_without_a_limit(tmp_path, monkeypatch, value):
    monkeypatch.setenv("SLURM_MEM_PER_NODE", value)
    assert least_allowance(tmp_path).source != "the Slurm job"


@pytest.mark.skipif(sys.platform != "linux", reason="needs /proc")
def test_the_default_budget_can_be_allocated_under_ulimit():
    script = """
import resource, numpy, psutil
from alignkit.support.memory import default_budget
resource.setrlimit(resource.RLIMIT_AS, (psutil.Process().memory_info().vms + 10**8,) * 2)
print(numpy.ones(default_budget(), "u1").size)
"""
    assert int(subprocess.check_output([sys.executable, "-c", script])) == pytest.approx(5e7, 0.1)


@pytest.mark.parametrize(
    ("files", "job", "cores"),
    [
        ({}, {}, 12),
        ({"job/cpu.max": "250000 100000", "job/step/cpu.max": "max 100000"}, {}, 3),
        ({"job/step/cpu.max": "1000 100000"}, {}, 1),
        ({"job/cpu.max": "6400000 100000", "other/cpu.max": "1 1"}, {}, 12),
        ({"cpu/old/cpu.cfs_quota_us": 400000, "cpu/old/cpu.cfs_period_us": 100000}, {}, 4),
        ({"cpu/old/cpu.cfs_quota_us": -1, "cpu/old/cpu.cfs_period_us": 100000}, {}, 12),
        ({}, {"CPUS_PER_TASK": "2", "CPUS_ON_NODE": "8"}, 2),
        ({}, {"CPUS_PER_TASK": "", "CPUS_ON_NODE": "8"}, 8),
    ],
)
def test_the_cores_allowed(tmp_path, monkeypatch, files, job, cores):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(range(12)), raising=False)
    for name, value in job.items():
        monkeypatch.setenv(f"SLURM_{name}", value)
    version_1 = "32 25 0:28 / /sys/fs/cgroup/cpu rw - cgroup cgroup rw,cpu,cpuacct\n"
    mounts = V2.format(at="/sys/fs/cgroup") + version_1
    write_tree(tmp_path, "6:cpuset:/other\n5:cpu,cpuacct:/old\n0::/job/step", mounts, files)
    assert allowed_cores(tmp_path) == cores


def test_each_default_thread_has_an_ample_share(monkeypatch):
    monkeypatch.setattr("alignkit.support.memory.allowed_cores", lambda: 12)
    assert [default_threads(size) for size in ("1MB", "1GiB", "1TB")] == [1, 4, 12]
    assert default_threads("4GB", cells=10_000**2) == 2
