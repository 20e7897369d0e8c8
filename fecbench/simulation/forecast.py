"""How long a run will still take."""

import functools
import math
import statistics
from collections.abc import Iterable, Sequence

from fecbench.simulation.point import Point


def _whole_seconds(point: Point) -> float:
    """The workers' time that a point which has begun will have taken in the end."""
    return point.measurement.spent_seconds / point.progress


def _typical_seconds(begun: Iterable[Point], limit: float) -> float:
    """For a point with this time limit: as much of it as these use of theirs."""

    def scaled(point: Point) -> float:
        ratio = limit / point.limits.max_seconds
        return min(_whole_seconds(point) * (ratio if 0 < ratio < math.inf else 1), limit)

    return statistics.fmean(map(scaled, begun))


class Forecast:
    """A point that has begun goes on at its own pace, and the others follow their example."""

    def __init__(self) -> None:
        self._workers = 1

    def seconds_left(self, points: Sequence[Point]) -> float | None:
        """For the points that there are so far; a search may add more."""
        self._workers = max(self._workers, sum(point.running for point in points))
        begun = [point for point in points if point.measurement.spent_seconds]
        if not begun:
            return None
        typical = functools.cache(lambda limit: _typical_seconds(begun, limit))
        left = (
            _whole_seconds(point) - point.measurement.spent_seconds
            if point.measurement.spent_seconds
            else typical(point.limits.max_seconds)
            for point in points
            if not point.stop
        )
        return sum(left) / self._workers
