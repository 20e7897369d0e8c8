"""Keeps the workers busy until every point has met its stop rule."""

import time
from collections.abc import Callable, Sequence

from fecbench.sampling.task import Request, Task, TaskResult, WorkerLost
from fecbench.simulation.point import PointState
from fecbench.simulation.scheduler import Scheduler
from fecbench.workers.pool import Pool

_SAVE_SECONDS = 1
_WATCH_SECONDS = 0.2
_WATCH_SHARE = 0.01  # of the time, at most: each look at the progress visits every point

ProgressCallback = Callable[[Sequence[PointState]], None]


def measure(board: Scheduler, pool: Pool, watch: ProgressCallback) -> None:
    """Saves as it goes, and however it ends."""
    running: dict[Request, PointState] = {}
    saved = next_watch = 0.0
    try:
        while not board.finished:
            while pool.has_room() and (point := board.next_point()):
                running[task := point.issue()] = point
                pool.submit(task)
            now = time.monotonic()  # the rest is done while the workers work
            if now - saved > _SAVE_SECONDS:
                board.save()
                saved = time.monotonic()
            if now > next_watch:
                began = time.thread_time()
                watch(board.points)
                next_watch = now + max(_WATCH_SECONDS, (time.thread_time() - began) / _WATCH_SHARE)
            for request, reply in pool.collect(_WATCH_SECONDS):
                assert isinstance(request, Task)
                assert isinstance(reply, TaskResult | WorkerLost)
                board.accept(running.pop(request), request, reply)
    finally:
        try:
            board.save()
        finally:
            pool.close()
    watch(board.points)
