import os

import pytest

from fecbench.workers.cores import cores, physical_cores
from fecbench.workers.heartbeat import Heartbeat, new_memory


@pytest.fixture
def root(tmp_path, monkeypatch):
    """Writes the system files of a machine with 64 cores, outside any SLURM job."""
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(range(64)), raising=False)
    for name in ("SLURM_CPUS_PER_TASK", "SLURM_CPUS_ON_NODE"):
        monkeypatch.delenv(name, raising=False)

    def write(files):
        for name, text in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(text)
        return tmp_path

    return write


@pytest.mark.parametrize(
    ("groups", "files", "expected"),
    [
        ("", {}, 64),
        ("0::/job/step\n", {"job/step/cpu.max": "max 100000"}, 64),
        ("0::/job/step\n", {"job/cpu.max": "250000 100000", "job/step/cpu.max": "max 1"}, 3),
        (
            "4:cpu,io:/a",
            {"cpu,io/a/cpu.cfs_quota_us": "800", "cpu,io/a/cpu.cfs_period_us": "100"},
            8,
        ),
        ("4:cpu:/a", {"cpu/a/cpu.cfs_quota_us": "-1", "cpu/a/cpu.cfs_period_us": "100"}, 64),
    ],
)
def test_the_quota_of_any_control_group_above_us_holds(root, groups, files, expected):
    files = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    assert cores(root(files | {"proc/self/cgroup": groups})) == expected


def test_what_slurm_grants_holds(root, monkeypatch):
    monkeypatch.setenv("SLURM_CPUS_ON_NODE", "16")
    assert cores(root({})) == 16
    monkeypatch.setenv("SLURM_CPUS_PER_TASK", "4")
    assert cores(root({})) == 4


def test_hyperthreads_are_one_core(root, monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: {0, 1, 4}, raising=False)
    name = "sys/devices/system/cpu/cpu{}/topology/thread_siblings_list".format
    assert physical_cores(root({})) is None
    assert physical_cores(root({name(0): "0,4", name(1): "1,5", name(4): "0,4"})) == 2


def test_shared_memory_without_memfd_create(monkeypatch):
    monkeypatch.delattr(os, "memfd_create", raising=False)
    descriptor = new_memory()
    writer, reader = Heartbeat(descriptor), Heartbeat(descriptor)
    os.close(descriptor)
    writer.beat(7, 3)
    assert reader.read() == (1, 7, 3)
