"""Counts the processor cores that this process may use."""

import contextlib
import logging
import math
import os
from collections.abc import Iterator
from pathlib import Path

_notices = logging.getLogger("fecbench")


def _quota(group: Path) -> float:
    """Return the cores that one control group allows, of version 2 or 1."""
    for names in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):
        with contextlib.suppress(OSError, ValueError, ZeroDivisionError):  # "max" is no limit
            quota, period = (int(word) for n in names for word in (group / n).read_text().split())
            return quota / period if quota > 0 else math.inf
    return math.inf


def _group_quotas(root: Path) -> Iterator[float]:
    """Yield the quota of our control group and of each above it. A container's is the topmost;
    systemd and SLURM set theirs further down."""
    yield from (_quota(root / "sys/fs/cgroup" / name) for name in ("", "cpu"))
    with contextlib.suppress(OSError, ValueError):
        for line in (root / "proc/self/cgroup").read_text().splitlines():
            _, controllers, name = line.split(":", 2)
            if not controllers or "cpu" in controllers.split(","):
                group = Path(name.lstrip("/"))
                for each in [group, *group.parents]:
                    yield _quota(root / "sys/fs/cgroup" / controllers / each)


def _slurm_share() -> float:
    """Return what SLURM has granted. Not every cluster enforces it by affinity or by a quota."""
    for name in ("SLURM_CPUS_PER_TASK", "SLURM_CPUS_ON_NODE"):
        if (value := os.environ.get(name, "")).isdecimal():
            return int(value)
    return math.inf


def _affinity() -> int:
    """Return the logical cores on which the system lets this process run."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def cores(root: Path = Path("/")) -> int:
    """Return the logical cores that the affinity mask, control groups and SLURM allow."""
    return max(1, math.ceil(min(_affinity(), _slurm_share(), *_group_quotas(root))))


def physical_cores(root: Path = Path("/")) -> int | None:
    """Return how many physical cores the affinity mask spans, if the system tells."""
    folder = root / "sys/devices/system/cpu"
    try:
        lists = (folder / f"cpu{n}/topology/thread_siblings_list" for n in os.sched_getaffinity(0))
        return len({siblings.read_text() for siblings in lists})
    except (OSError, AttributeError):
        return None


def note_shared_cores(workers: int) -> None:
    """Tell the user if so many workers will slow each other down."""
    logical, physical = cores(), physical_cores()
    if workers > logical:
        _notices.warning("%d workers share %d cores, so speeds will be low.", workers, logical)
    elif physical and workers > physical:
        _notices.info(
            "%d workers run on the hyperthreads of %d cores, which can halve each one's speeds. "
            "For the speeds of a whole core, use --workers %d.",
            *(workers, physical, physical),
        )
