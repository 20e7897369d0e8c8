"""One point in progress: which frames to send next, and counting them in order."""

import math

from fecbench.results.records import Measurement
from fecbench.simulation.frames import Failure, Scores
from fecbench.simulation.plan import PlannedPoint

_TASK_SECONDS = 0.2  # long beside the cost of a task, short beside a user's patience
_MAX_TASK_FRAMES = 1 << 18
_MAX_UNCOUNTED_TASKS = 64  # bounds the memory of results that wait behind one slow frame


class Point:
    """Tasks may finish in any order; frames count in index order, so easy ones gain nothing."""

    def __init__(self, plan: PlannedPoint, measurement: Measurement) -> None:
        self.plan, self.measurement = plan, measurement
        self.error = ""
        self.running = 0
        self._issued = measurement.counts.frames
        self._waiting: dict[int, Scores | Failure] = {}

    @property
    def stop(self) -> str | None:
        """Why the point has ended, if it has."""
        counts, limits = self.measurement.counts, self.plan.stop
        reasons = {
            "failed": self.error,
            "frame_errors": counts.frame_errors >= limits.frame_errors,
            "max_frames": counts.frames >= limits.max_frames,
            "max_seconds": self.measurement.spent_seconds >= limits.max_seconds,
        }
        return next((reason for reason, met in reasons.items() if met), None)

    @property
    def progress(self) -> float:
        """How near the nearest limit is, from 0 to 1."""
        counts, limits = self.measurement.counts, self.plan.stop
        return max(
            float(bool(self.error)),
            min(1, counts.frame_errors / limits.frame_errors),
            min(1, counts.frames / limits.max_frames),
            min(1, self.measurement.spent_seconds / limits.max_seconds),
        )

    def wants_work(self) -> bool:
        backlog = len(self._waiting) >= _MAX_UNCOUNTED_TASKS
        return not (self.stop or backlog) and self._issued < self.plan.stop.max_frames

    def issue(self) -> tuple[int, int]:
        """The next range of frames. Its size follows the pace so far, and changes no count."""
        done, least = self.measurement.counts.frames, self.plan.least_frames
        size = 1.0
        if done:
            in_time = _TASK_SECONDS * done / self.measurement.spent_seconds
            to_go = done / self.progress - self._issued
            size = max(1, min(4 * done, in_time, to_go, _MAX_TASK_FRAMES))
        start = self._issued
        self._issued = min(start + math.ceil(size / least) * least, self.plan.stop.max_frames)
        self.running += 1
        return start, self._issued

    def accept(self, start: int, result: Scores | Failure) -> None:
        self.running -= 1
        self._waiting[start] = result
        while not self.stop and (due := self._waiting.pop(self.measurement.counts.frames, None)):
            if isinstance(due, Failure):
                self.error = due.cause
            else:
                self._count(due)
        if self.stop:
            self._waiting.clear()

    def _count(self, scores: Scores) -> None:
        old = self.measurement
        self.measurement = Measurement(
            old.counts + scores.counts(self.plan.stop.frame_errors - old.counts.frame_errors),
            # A speed is of one machine. Resumed on another, the timing starts again.
            old.timing + scores.timing if scores.machine == old.machine else scores.timing,
            scores.machine,
            old.spent_seconds + scores.timing.loop_seconds,
        )
