"""The limits that the default memory budget sees, in fake trees of /proc and /sys."""

import os
import subprocess
import sys

import pytest

from alignkit.support.allowance import least_allowance

V1 = "31 25 0:27 {top} /sys/fs/cgroup/memory rw shared:9 - cgroup cgroup rw,memory\n"
V2 = "30 25 0:26 / {at} rw,nosuid - cgroup2 cgroup2 rw\n"
UNLIMITED_V1 = 9223372036854771712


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
    tree = {f"sys/fs/cgroup/{name}": f"{limit}\n" for name, limit in files.items()}
    for name, text in (tree | {"proc/self/cgroup": groups, "proc/self/mountinfo": mounts}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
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
