"""Chooses how many frames make a task, and a call of the decoder. No count depends on it."""

import math

from fecbench.results.histogram import Histogram
from fecbench.results.records import Timing

_CACHED_LLRS = 1 << 18
_MAX_LLRS = 1 << 24  # 64 MB
_GROWTH = 4  # from the largest task so far to the next
# A decoder with a fixed cost for each call gets calls this many times as long, up to a limit.
_OVERHEADS = 20
_LONGEST_CALL_SECONDS = 4


class BatchSizer:
    """Sizes the tasks and batches of one point, from the times of its earlier tasks."""

    def __init__(self, n: int, preferred_batch: int, task_seconds: float) -> None:
        self._n, self._task_seconds = n, task_seconds
        self._max_batch = max(1, _MAX_LLRS // n)
        self._preferred = preferred_batch
        self._frames = self._seconds = 0.0  # the latest tasks weigh most
        self._largest_task = 0
        self._latencies = Histogram()
        self._seconds_a_frame: float | None = (
            None  # the decoder's seconds a frame, in calls of several
        )

    def observe(self, timing: Timing) -> None:
        self._frames = self._frames / 2 + timing.timed_frames
        self._seconds = self._seconds / 2 + timing.loop_seconds
        self._largest_task = max(self._largest_task, timing.timed_frames)
        self._latencies += timing.latency
        if timing.timed_frames > timing.calls:
            self._seconds_a_frame = timing.decode_seconds / timing.timed_frames

    def limit_batch(self, frames: int) -> None:
        self._max_batch = max(1, min(self._max_batch, frames))

    def frames_in(self, seconds: float) -> float:
        """Estimate the frames that fit in this time. Before any has been timed, that is 0."""
        return seconds * self._frames / self._seconds if self._seconds else 0

    def _call_seconds(self) -> float:
        """Return how long a call must be to hide its overhead, if the codec names no batch."""
        if self._preferred > 1 or not self._latencies.bins:
            return 0
        latency = self._latencies.percentile(50)
        # Until two frames have shared a call, nothing tells a slow frame from a slow call.
        wanted = (
            2.5 * latency
            if self._seconds_a_frame is None
            else _OVERHEADS * (latency - self._seconds_a_frame)
        )
        return min(wanted, _LONGEST_CALL_SECONDS)

    def sizes(self, needed: float) -> tuple[int, int]:
        """Return the frames of the next task and of its batches, if `needed` more are expected."""
        unit = min(self._preferred, self._max_batch)
        in_a_call = self.frames_in(self._call_seconds())
        in_time = max(self.frames_in(self._task_seconds), in_a_call)
        frames = max(1, int(min(in_time, needed, _GROWTH * self._largest_task)))
        batch = (
            min(max(unit, _CACHED_LLRS // self._n, int(in_a_call)), self._max_batch) // unit * unit
        )
        return math.ceil(frames / unit) * unit, batch
