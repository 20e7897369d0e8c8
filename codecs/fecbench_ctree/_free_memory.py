"""How much more memory this process can use before the system ends it."""

import contextlib
from collections.abc import Iterator
from pathlib import Path

import psutil

_MEMBERSHIP = Path("/proc/self/cgroup")
_GROUPS = Path("/sys/fs/cgroup")
# By the controller that a line of the membership file names, which is none in version 2:
# the files of the limit and of the usage, and the statistic of the cache that can be dropped.
_NAMES = {
    "": ("memory.max", "memory.current", "inactive_file"),
    "memory": ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file"),
}


def _room_in(folder: Path, limit: str, usage: str, cache: str) -> int:
    statistics = dict(line.split() for line in (folder / "memory.stat").read_text().splitlines())
    used = int((folder / usage).read_text()) - int(statistics.get(cache, 0))
    return int((folder / limit).read_text()) - used


def _rooms() -> Iterator[int]:
    """What is left in each control group around the process: a container, or a batch job."""
    with contextlib.suppress(OSError):
        for line in _MEMBERSHIP.read_text().splitlines():
            _, controller, path = line.split(":", 2)
            group = Path(path.lstrip("/"))
            for folder in [group, *group.parents] if controller in _NAMES else []:
                with contextlib.suppress(OSError, ValueError):  # no such group, or no limit
                    yield _room_in(_GROUPS / controller / folder, *_NAMES[controller])


def free_bytes() -> int:
    return min([int(psutil.virtual_memory().available), *_rooms()])
