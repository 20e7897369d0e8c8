"""Keeps the workers busy until every point has met its stop rule."""

import contextlib
import time
from collections.abc import Callable, Sequence
from dataclasses import replace

from fecbench.results.store import Store
from fecbench.simulation.plan import PlannedPoint
from fecbench.simulation.point import Point
from fecbench.simulation.workers import Workers

_SAVE_SECONDS = 2

Watcher = Callable[[Sequence[Point]], None]


def _distinct(planned: Sequence[PlannedPoint]) -> list[PlannedPoint]:
    """One plan for each measurement. Entries that share one get the most generous limits."""
    plans: dict[str, PlannedPoint] = {}
    for plan in planned:
        first = plans.setdefault(plan.entry.key, plan)
        limits = {name: max(value, getattr(plan.stop, name)) for name, value in first.stop}
        plans[plan.entry.key] = replace(first, stop=first.stop.model_copy(update=limits))
    return list(plans.values())


def _next_point(points: Sequence[Point]) -> Point | None:
    """Workers take a point each. They share one, and risk needless frames, only when they must."""
    return min(filter(Point.wants_work, points), key=lambda point: point.running, default=None)


def measure(planned: Sequence[PlannedPoint], store: Store, workers: int, watch: Watcher) -> None:
    """Carry every point on from what the store has, and save as it goes."""
    points = [Point(plan, store.measurement(plan.entry.key)) for plan in _distinct(planned)]
    unsaved = {point for point in points if point.stop}
    open_points = [point for point in points if not point.stop]

    def save() -> None:
        for point in unsaved:
            stop = point.stop or "unfinished"
            store.save(point.plan.entry.key, point.measurement, stop, point.error)
        unsaved.clear()

    saved_at = time.monotonic()
    pool: Workers[tuple[Point, int]] = Workers(workers)
    with contextlib.ExitStack() as cleanup:
        cleanup.callback(save)
        cleanup.callback(pool.close)
        while open_points:
            while pool.has_room() and (point := _next_point(open_points)):
                start, stop = point.issue()
                pool.submit((point, start), point.plan.job, start, stop)
            watch(points)  # while the workers work
            if time.monotonic() - saved_at > _SAVE_SECONDS:
                save()
                saved_at = time.monotonic()
            for (point, start), result in pool.collect(timeout=0.25):
                unsaved.add(point)
                point.accept(start, result)
            open_points = [point for point in open_points if not point.stop]
        watch(points)
