"""Finds how much more memory this process can use before the system kills it."""

import contextlib
from collections.abc import Iterator
from pathlib import Path

import psutil

_MEMBERSHIP = Path("/proc/self/cgroup")
_GROUPS = Path("/sys/fs/cgroup")
# For each controller in the membership file ("" in cgroup version 2): the file of the limit, the
# file of the usage, and the statistic that counts the page cache that can be dropped.
_FILE_NAMES = {
    "": ("memory.max", "memory.current", "inactive_file"),
    "memory": ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file"),
}


def _free_in_cgroup(folder: Path, limit: str, usage: str, cache: str) -> int:
    statistics = dict(line.split() for line in (folder / "memory.stat").read_text().splitlines())
    used = int((folder / usage).read_text()) - int(statistics.get(cache, 0))
    return int((folder / limit).read_text()) - used


def _free_in_cgroups() -> Iterator[int]:
    """Yield the free bytes of each control group of the process, such as a container or a job."""
    with contextlib.suppress(OSError):
        for line in _MEMBERSHIP.read_text().splitlines():
            _, controller, path = line.split(":", 2)
            group = Path(path.lstrip("/"))
            for folder in [group, *group.parents] if controller in _FILE_NAMES else []:
                with contextlib.suppress(OSError, ValueError):  # no such group, or no limit
                    yield _free_in_cgroup(_GROUPS / controller / folder, *_FILE_NAMES[controller])


def free_bytes() -> int:
    """Return the free memory of the machine, or of a control group if that is less."""
    return min([int(psutil.virtual_memory().available), *_free_in_cgroups()])
