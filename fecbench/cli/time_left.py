"""How long a run will still take."""

import functools
import statistics
from collections.abc import Sequence

from fecbench.config.schema import StopRule
from fecbench.results.records import Measurement
from fecbench.simulation.point import PointState


def _seconds(seen: Measurement, limits: StopRule) -> float:
    """The workers' time that frames like these take to reach the first of these limits."""
    frames, errors = seen.counts.frames, seen.counts.frame_errors
    share = max(frames / limits.max_frames, errors / limits.frame_errors)
    return min(seen.spent_seconds / share, limits.max_seconds)


class TimeEstimator:
    """A point that has begun goes on at its own pace. The others are taken to be like those."""

    def __init__(self) -> None:
        self._workers = 1

    def seconds_left(self, points: Sequence[PointState]) -> float | None:
        """For the points that there are so far; a search may add more."""
        self._workers = max(self._workers, sum(point.running for point in points))
        seen = [point.measurement for point in points if point.measurement.counts.frames]
        if not seen:
            return None

        @functools.cache
        def typical(limits: StopRule) -> float:
            return statistics.fmean(_seconds(measurement, limits) for measurement in seen)

        def left(point: PointState) -> float:
            own = point.measurement
            if not own.counts.frames:
                return typical(point.limits)
            return max(_seconds(own, point.limits) - own.spent_seconds, 0)

        return sum(left(point) for point in points if not point.stop) / self._workers
