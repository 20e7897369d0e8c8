"""Cuts short the points of a curve that would spend their whole time limit and see no error."""

import math
from collections.abc import Iterable

from fecbench.simulation.point import Point

_LEAST_FRAMES = 10  # fewer say nothing of cleaner points
# A point that is cut short still gets this share of its time, up to so many seconds.
_GLANCE_SHARE = 0.05
_GLANCE_SECONDS = 1
_SPEED_MARGIN = 2  # a point may turn out this much faster than its glance


def _is_idle(point: Point) -> bool:
    """It has had its glance without an error, and only its time limit seems set to end it."""
    limits, found = point.limits, point.measurement
    if limits.in_full or math.isinf(limits.max_seconds) or found.counts.frame_errors:
        return False
    if point.loop_seconds < min(_GLANCE_SHARE * limits.max_seconds, _GLANCE_SECONDS):
        return False
    in_time = found.counts.frames * limits.max_seconds / point.loop_seconds
    return _SPEED_MARGIN * in_time < limits.max_frames


def _place(point: Point) -> float:
    return point.entry.scale.place(point.job.noise)


def review(family: Iterable[Point]) -> None:
    """Of one code on one channel: an idle point is left out once a noisier one has spent as long a
    limit without an error, and it waits while one may yet."""
    spent = pending = 0.0  # the longest such limits
    for point in sorted(family, key=_place, reverse=True):
        idle, seconds = _is_idle(point), point.limits.max_seconds
        point.left_out = idle and spent >= seconds
        point.held = idle and pending >= seconds
        counts, stop = point.measurement.counts, point.stop
        if not counts.frame_errors and math.isfinite(seconds):
            if stop is None:
                pending = max(pending, seconds)
            elif stop == "max_seconds" and counts.frames >= _LEAST_FRAMES:
                spent = max(spent, seconds)
