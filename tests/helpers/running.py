"""Whole runs, for tests."""

import sys
import time
from contextlib import closing
from pathlib import Path

import psutil

import fecbench
import plugins
from fecbench.results.store import read_runs
from fecbench.simulation import plan
from fecbench.workers.inline import InlinePool

COMMAND = str(Path(sys.executable).with_name("fecbench"))
COUNTS = ["frames", "frame_errors", "bit_errors", "undetected", "work_mean", "failed_frames"]


def run(out, *codecs, channel="bsc", noise=0.05, plugin=plugins.FILE, **options):
    """Runs in this process, unless `workers` or a scheduler is given."""
    if "scheduler" not in options:
        options.setdefault("workers", 0)
    return fecbench.run(
        None, out, codecs=codecs, channel=channel, noise=noise, plugins=plugin, **options
    )


def prepared(curves, build=True):
    """Returns the curves as a run has them before it measures."""
    with closing(InlinePool()) as pool:
        checked = plan.check(list(curves), pool)
        return plan.build(checked, pool) if build else checked


def wait_for(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.05)
    return found


def stored_frames(folder):
    """What a run has saved so far."""
    try:
        return sum(row.measurement.counts.frames for row in read_runs(Path(folder))[0].rows)
    except fecbench.InputError:
        return 0


def is_gone(process):
    try:
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def workers_of(process):
    found = []
    for child in process.children(recursive=True):
        try:
            found += [child] * ("fecbench.workers.main" in child.cmdline())
        except psutil.NoSuchProcess:
            continue
    return found
