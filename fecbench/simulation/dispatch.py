"""Keeps the workers supplied with tasks until every point has met its stop rule."""

import time
from collections.abc import Callable, Sequence
from typing import NamedTuple

from fecbench.sampling.task import Task, TaskResult
from fecbench.simulation.point import PointState
from fecbench.simulation.scheduler import Scheduler
from fecbench.workers.pool import Pool
from fecbench.workers.protocol import Request, WorkerLost

_SAVE_SECONDS = 1
_PROGRESS_SECONDS = 0.2
_PROGRESS_SECONDS_A_POINT = 0.002  # showing the progress visits every point, so many slow it down


class Progress(NamedTuple):
    """The points of a run so far, and whether a search may add more."""

    points: Sequence[PointState]
    is_searching: bool


ProgressCallback = Callable[[Progress], None]


def measure(scheduler: Scheduler, pool: Pool, on_progress: ProgressCallback) -> None:
    """Measure all the points. The counts are saved every second, and however the run ends."""
    running: dict[Request, PointState] = {}
    next_save = next_progress = 0.0
    try:
        while not scheduler.is_finished:
            while pool.has_room() and (point := scheduler.next_point()):
                task = point.issue()
                running[task] = point
                pool.submit(task)
            now = time.monotonic()  # the rest is done while the workers work
            if now > next_save:
                scheduler.save()
                next_save = time.monotonic() + _SAVE_SECONDS
            if now > next_progress:
                points = scheduler.points
                on_progress(Progress(points, scheduler.is_searching))
                next_progress = now + max(
                    _PROGRESS_SECONDS, _PROGRESS_SECONDS_A_POINT * len(points)
                )
            for request, reply in pool.collect(_PROGRESS_SECONDS):
                assert isinstance(request, Task)
                assert isinstance(reply, TaskResult | WorkerLost)
                scheduler.accept(running.pop(request), request, reply)
    finally:
        try:
            scheduler.save()
        finally:
            pool.close()
    on_progress(Progress(scheduler.points, is_searching=False))
