"""One point in progress: which frames to send next, and counting them in order."""

import heapq
import math
from typing import NamedTuple

from fecbench.config.schema import StopRule
from fecbench.results.records import Measurement, Outcome, PointInfo
from fecbench.sampling.montecarlo import LATENCY_SHARE
from fecbench.sampling.task import CodecFailure, PointSpec, Task, TaskResult, WorkerLost
from fecbench.simulation.batch_size import BatchSizer

_MAX_UNCOUNTED_TASKS = 1000  # bounds the memory of results that wait behind one slow frame
_STRIKES = 3  # lost tasks before the codec is blamed
# Even a short point times this many single frames, if they fit in so many seconds.
_LATENCY_FRAMES = 100
_LATENCY_SECONDS = 0.25


class _Range(NamedTuple):
    start: int
    stop: int
    singly: bool = False


class PointState:
    """Tasks may finish in any order; frames count in index order, so easy ones gain nothing.

    Attributes:
        limits: They may be widened at any time.
        held: Set while the point should wait.
        left_out: Set if it should end as error-free, before any of its limits.
        leads_on: Set if a search waits for it, and may then add points.
    """

    def __init__(
        self,
        entry: PointInfo,
        job: PointSpec,
        limits: StopRule,
        stored: Measurement,
        task_seconds: float,
    ) -> None:
        self.entry, self.job, self.limits, self.measurement = entry, job, limits, stored
        self.running = 0
        self.held = self.left_out = False
        self.is_probe = self.leads_on = False
        self._task_seconds = task_seconds
        self._pace = BatchSizer(job.facts.n, job.facts.preferred_batch, task_seconds)
        self._issued = stored.counts.frames
        self._again: list[_Range] = []  # a heap
        self._waiting: dict[int, TaskResult] = {}
        self._failure: CodecFailure | None = None
        self._strikes = 0

    @property
    def stop(self) -> str | None:
        """Why the point has ended, if it has."""
        counts, limits, failure = self.measurement.counts, self.limits, self._failure
        reasons = {
            "failed": failure and counts.frames >= failure.at + failure.blamed,
            "frame_errors": counts.frame_errors >= limits.frame_errors,
            "max_frames": counts.frames >= limits.max_frames,
            "max_seconds": not failure and self.measurement.spent_seconds >= limits.max_seconds,
            "error_free": not failure and self.left_out,
        }
        reason = next((reason for reason, met in reasons.items() if met), None)
        return reason or ("failed" if failure and counts.frames == failure.at else None)

    @property
    def outcome(self) -> Outcome:
        if (stop := self.stop) == "failed" and (failure := self._failure):
            return Outcome(stop, failure.cause, failure.at if failure.blamed else None)
        return Outcome(stop or "unfinished")

    @property
    def progress(self) -> float:
        """How near the nearest limit is, from 0 to 1."""
        counts, limits = self.measurement.counts, self.limits
        shares = (
            counts.frame_errors / limits.frame_errors,
            counts.frames / limits.max_frames,
            self.measurement.spent_seconds / limits.max_seconds,
        )
        return 1 if self.stop else min(1, max(shares))

    @property
    def loop_seconds(self) -> float:
        return sum(timing.loop_seconds for timing in self.measurement.timings.values())

    def _end(self) -> int:
        return min(self.limits.max_frames, self._failure.at if self._failure else 1 << 63)

    def _horizon(self) -> float:
        """The frame at which, by the counts so far, the point will end."""
        counts, in_time = self.measurement.counts, self._pace.frames_in(self._seconds_left())
        by_errors = (counts.frames + 1) * self.limits.frame_errors / (counts.frame_errors + 0.5)
        return min(by_errors, counts.frames + in_time if in_time > 0 else math.inf)

    def _seconds_left(self) -> float:
        return self.limits.max_seconds - self.measurement.spent_seconds

    def wants_work(self) -> bool:
        if self.stop or (self.held and not self._failure):
            return False
        if self._again and self._again[0].start < self._end():
            return True
        if self._issued >= self._end() or len(self._waiting) >= _MAX_UNCOUNTED_TASKS:
            return False
        return not self.running or self._issued < self._horizon()

    def _latency_seconds(self) -> float:
        if self.is_probe:
            return -math.inf
        timings, looped = self.measurement.timings.values(), self.loop_seconds
        budget = LATENCY_SHARE * looped - (self.measurement.spent_seconds - looped)
        if sum(timing.latency.size for timing in timings) < _LATENCY_FRAMES:
            budget += min(_LATENCY_SECONDS, self.limits.max_seconds / 10)
        return budget / self.running

    def issue(self) -> Task:
        """The next task. Only call it while the point `wants_work`."""
        again = self._again and self._again[0].start < self._end()
        start, end, singly = heapq.heappop(self._again) if again else (self._issued, 1 << 63, False)
        size, batch = self._pace.sizes(math.inf if again else self._horizon() - start)
        stop = min(start + size, end, self._end())
        if again:
            self._redo(stop, end, singly)
        else:
            self._issued = stop
        self.running += 1
        counts = self.measurement.counts
        return Task(
            self.job,
            start,
            stop,
            max_errors=self.limits.frame_errors - counts.frame_errors,
            seconds=min(
                3 * self._task_seconds, math.inf if self._failure else self._seconds_left()
            ),
            batch=1 if singly else batch,
            timeout=self.limits.timeout,
            latency_seconds=self._latency_seconds(),
            record_work=math.inf if self.is_probe else counts.work_of_all.largest,
        )

    def _redo(self, start: int, stop: int, singly: bool = False) -> None:
        if start < stop:
            heapq.heappush(self._again, _Range(start, stop, singly))

    def _fail(self, failure: CodecFailure) -> None:
        """The earliest failure stands. It ends the point only if the count gets that far."""
        old = self._failure
        earlier = old is None or (failure.at, not failure.blamed) < (old.at, not old.blamed)
        if earlier and not self.stop:
            self._failure = failure

    def accept(self, task: Task, reply: TaskResult | WorkerLost) -> None:
        self.running -= 1
        if isinstance(reply, WorkerLost):
            self._recover(task, reply)
            return
        if reply.failure:
            self._fail(reply.failure)
        for timing in reply.measurement.timings.values():
            self._pace.observe(timing)
        if frames := reply.measurement.counts.frames:
            self._waiting[task.start] = reply
        self._redo(task.start + frames, task.stop, task.batch == 1)
        self.count()

    def count(self) -> None:
        """Add what has arrived, as far as it is in order and within the limits."""
        while (start := self.measurement.counts.frames) in self._waiting and not self.stop:
            done = self._waiting.pop(start)
            counts = done.measurement.counts
            over = self.measurement.counts.frame_errors + counts.frame_errors
            over -= self.limits.frame_errors
            if over > 0 or (over == 0 and not done.ends_in_error):
                # It ran past the last frame that counts, and only a worker can sum a part.
                self._redo(start, start + counts.frames)
            else:
                self.measurement += done.measurement

    def _recover(self, task: Task, lost: WorkerLost) -> None:
        """Find the frame that did it, unless the loss may have been no fault of the codec's."""
        self._strikes += 1
        first, end = (lost.first, lost.first + lost.frames) if lost.frames else (task.start,) * 2
        slow_batch = lost.how == "hung" and lost.frames > 1
        if self._strikes >= _STRIKES or not (lost.how == "killed" or slow_batch):
            alone = lost.frames == 1
            self._fail(CodecFailure(lost.cause, first if alone else end, blamed=alone))
        suspect = lost.how != "killed" or self._strikes > 1
        if suspect and lost.frames > 1:
            self._pace.limit_calls(lost.frames // 4)
        self._redo(task.start, first, task.batch == 1)
        self._redo(first, end, suspect)
        self._redo(end, task.stop, task.batch == 1)
