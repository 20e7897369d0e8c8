"""Cuts short the points of a curve that would spend their whole time limit and see no error."""

import heapq
import math

from fecbench.simulation.point import PointState

_LEAST_FRAMES = 10  # fewer say nothing of cleaner points
# A point that is cut short still gets this share of its time, up to so many seconds.
_GLANCE_SHARE = 0.05
_GLANCE_SECONDS = 1
_SPEED_MARGIN = 2  # a point may turn out this much faster than its glance

_Noisiest = dict[float, float]  # the place of the noisiest of some points, by their time limit


def _is_idle(point: PointState) -> bool:
    """It has had its glance without an error, and only its time limit seems set to end it."""
    limits, found = point.limits, point.measurement
    if limits.in_full or math.isinf(limits.max_seconds) or found.counts.frame_errors:
        return False
    if point.loop_seconds < min(_GLANCE_SHARE * limits.max_seconds, _GLANCE_SECONDS):
        return False
    in_time = found.counts.frames * limits.max_seconds / point.loop_seconds
    return _SPEED_MARGIN * in_time < limits.max_frames


def _place(point: PointState) -> float:
    return point.entry.scale.logit(point.job.noise)


def _has_noisier(noisiest: _Noisiest, point: PointState) -> bool:
    place, seconds = _place(point), point.limits.max_seconds
    return any(other > place and limit >= seconds for limit, other in noisiest.items())


class _Ranking:
    """A set of points, which tells the noisiest for each time limit without a look at the rest."""

    def __init__(self) -> None:
        self._limits: dict[PointState, float] = {}
        self._heaps: dict[float, list[tuple[float, int, PointState]]] = {}

    def set(self, point: PointState, is_member: bool) -> None:
        seconds = point.limits.max_seconds
        if not is_member:
            self._limits.pop(point, None)
        elif self._limits.get(point) != seconds:
            self._limits[point] = seconds
            heapq.heappush(self._heaps.setdefault(seconds, []), (-_place(point), id(point), point))

    def noisiest(self) -> _Noisiest:
        for seconds, heap in self._heaps.items():
            while heap and self._limits.get(heap[0][2]) != seconds:
                heapq.heappop(heap)
        return {seconds: -heap[0][0] for seconds, heap in self._heaps.items() if heap}


class Sweep:
    """The points of one code on one channel. An idle point is left out once a noisier one has spent
    as long a limit without an error, and it waits while one may yet."""

    def __init__(self) -> None:
        self._pending, self._spent = _Ranking(), _Ranking()
        self._idle: set[PointState] = set()
        self._waiting: set[PointState] = set()  # those of the idle that have not ended

    def _rank(self, point: PointState) -> None:
        counts, stop = point.measurement.counts, point.stop
        clean = not counts.frame_errors and math.isfinite(point.limits.max_seconds)
        self._pending.set(point, clean and stop is None)
        self._spent.set(point, clean and stop == "max_seconds" and counts.frames >= _LEAST_FRAMES)
        (self._waiting.add if point in self._idle and not stop else self._waiting.discard)(point)

    def review(self, changed: PointState) -> list[PointState]:
        """Take in a change to one point. Return the points that are now left out or taken back."""
        spent_before, pending_before = self._spent.noisiest(), self._pending.noisiest()
        (self._idle.add if _is_idle(changed) else self._idle.discard)(changed)
        self._rank(changed)
        spent, turned = self._spent.noisiest(), []
        for point in {changed} if spent == spent_before else {changed, *self._idle}:
            if point.left_out != (point in self._idle and _has_noisier(spent, point)):
                point.left_out = not point.left_out
                self._rank(point)
                turned.append(point)
        pending = self._pending.noisiest()
        for point in {changed, *turned, *(() if pending == pending_before else self._waiting)}:
            point.held = point in self._idle and _has_noisier(pending, point)
        return turned
