"""Estimates how long a run will still take."""

import functools
import statistics
from collections.abc import Sequence

from fecbench.config.schema import StopRule
from fecbench.results.records import Measurement
from fecbench.simulation.point import PointState


def _seconds(seen: Measurement, stop_rule: StopRule) -> float:
    """Return the workers' time that frames like these take to meet the stop rule."""
    frames, errors = seen.counts.frames, seen.counts.frame_errors
    share = max(frames / stop_rule.max_frames, errors / stop_rule.frame_errors)
    return min(seen.spent_seconds / share, stop_rule.max_seconds)


class TimeEstimator:
    """Assumes that a point goes on at its speed so far, and that new ones are like the others."""

    def __init__(self) -> None:
        self._workers = 1

    def seconds_left(self, points: Sequence[PointState]) -> float | None:
        """Return the time for the points that there are so far. A search may add more."""
        self._workers = max(self._workers, sum(point.running for point in points))
        seen = [point.measurement for point in points if point.measurement.counts.frames]
        if not seen:
            return None

        @functools.cache
        def typical(stop_rule: StopRule) -> float:
            return statistics.fmean(_seconds(measurement, stop_rule) for measurement in seen)

        def left(point: PointState) -> float:
            own = point.measurement
            if not own.counts.frames:
                return typical(point.stop_rule)
            return max(_seconds(own, point.stop_rule) - own.spent_seconds, 0)

        return sum(left(point) for point in points if not point.stop_reason) / self._workers
