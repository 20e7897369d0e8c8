"""How many frames make a task, and a call of the decoder. No count depends on it."""

import math

from fecbench.results.histogram import Histogram
from fecbench.results.records import Timing

_CACHED_LLRS = 1 << 18
_MOST_LLRS = 1 << 24  # 64 MB
_GROWTH = 4
# A decoder with a fixed cost for each call gets calls this many times as long, up to a limit.
_OVERHEADS = 20
_LONGEST_CALL_SECONDS = 4


class BatchSizer:
    def __init__(self, n: int, preferred_batch: int, task_seconds: float) -> None:
        self._n, self._task_seconds = n, task_seconds
        self._most = max(1, _MOST_LLRS // n)
        self._preferred = preferred_batch
        self._frames = self._seconds = 0.0  # the latest tasks weigh most
        self._largest_task = 0
        self._alone = Histogram()
        self._batched: float | None = None  # the decoder's seconds a frame, in calls of several

    def observe(self, timing: Timing) -> None:
        self._frames = self._frames / 2 + timing.timed_frames
        self._seconds = self._seconds / 2 + timing.loop_seconds
        self._largest_task = max(self._largest_task, timing.timed_frames)
        self._alone += timing.latency
        if timing.timed_frames > timing.calls:
            self._batched = timing.decode_seconds / timing.timed_frames

    def limit_calls(self, frames: int) -> None:
        self._most = max(1, min(self._most, frames))

    def frames_in(self, seconds: float) -> float:
        """None are promised before any has been timed."""
        return seconds * self._frames / self._seconds if self._seconds else 0

    def _call_seconds(self) -> float:
        """How long a call must be, for a codec that does not say."""
        if self._preferred > 1 or not self._alone.bins:
            return 0
        alone = self._alone.percentile(50)
        # Until two frames have shared a call, nothing tells a slow frame from a slow call.
        wanted = 2.5 * alone if self._batched is None else _OVERHEADS * (alone - self._batched)
        return min(wanted, _LONGEST_CALL_SECONDS)

    def sizes(self, needed: float) -> tuple[int, int]:
        """The frames of the next task and of its calls, if the point seems to need so many more."""
        unit = min(self._preferred, self._most)
        in_a_call = self.frames_in(self._call_seconds())
        in_time = max(self.frames_in(self._task_seconds), in_a_call)
        frames = max(1, int(min(in_time, needed, _GROWTH * self._largest_task)))
        batch = min(max(unit, _CACHED_LLRS // self._n, int(in_a_call)), self._most) // unit * unit
        return math.ceil(frames / unit) * unit, batch
