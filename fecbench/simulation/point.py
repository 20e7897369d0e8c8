"""One point in progress: which frames to send next, and counting them in order."""

import heapq
import math
from typing import NamedTuple, Protocol

from fecbench.config.schema import StopRule
from fecbench.results.records import Measurement, Outcome, PointInfo
from fecbench.sampling.montecarlo import LATENCY_SHARE
from fecbench.sampling.task import CodecFailure, PointSpec, Task, TaskResult
from fecbench.simulation.batch_size import BatchSizer
from fecbench.workers.protocol import WorkerLost

_NO_END = 1 << 63
_MAX_UNCOUNTED_TASKS = 1000  # bounds the memory of results that wait behind one slow frame
_MAX_LOST_TASKS = 3  # then the codec is taken to be the cause
# Even a short point times this many single frames, if they fit in so many seconds.
_LATENCY_FRAMES = 100
_LATENCY_SECONDS = 0.25


class _Retry(NamedTuple):
    """Frames that were issued and must be simulated again."""

    start: int
    stop: int
    batch_of_one: bool = False


class EarlyStopPolicy(Protocol):
    """Decides, from the other points of a curve, whether a point should wait or end."""

    def is_paused(self, point: "PointState") -> bool: ...

    def is_stopped(self, point: "PointState") -> bool: ...


class PointState:
    """The counts of a point, and its tasks under way. Only its own methods change it.

    Tasks may finish in any order. Frames count in index order, so that easy ones gain nothing.

    Attributes:
        is_probe: Whether it only guides a search or checks a run, and is not reported.
        running: How many of its tasks are with workers.
    """

    def __init__(
        self,
        info: PointInfo,
        spec: PointSpec,
        stop_rule: StopRule,
        stored: Measurement,
        task_seconds: float,
        *,
        is_probe: bool = False,
        early_stop: EarlyStopPolicy | None = None,
    ) -> None:
        self.info, self.spec, self.stop_rule, self.measurement = info, spec, stop_rule, stored
        self.is_probe = is_probe
        self.running = 0
        self._early_stop = early_stop
        self._task_seconds = task_seconds
        self._sizer = BatchSizer(spec.codec_info.n, spec.codec_info.preferred_batch, task_seconds)
        self._issued = stored.counts.frames  # the first frame that no task has had
        self._retries: list[_Retry] = []  # a heap
        self._uncounted: dict[int, TaskResult] = {}  # by their first frames
        self._failure: CodecFailure | None = None
        self._lost_tasks = 0

    @property
    def stop_reason(self) -> str | None:
        """Why the point has ended, or None while it has not."""
        counts, rule, failure = self.measurement.counts, self.stop_rule, self._failure
        if failure and counts.frames >= failure.frame + failure.is_exact:
            return "failed"
        if counts.frame_errors >= rule.frame_errors:
            return "frame_errors"
        if counts.frames >= rule.max_frames:
            return "max_frames"
        if failure:  # the frames before it are counted, however long that takes
            return "failed" if counts.frames == failure.frame else None
        if self.measurement.spent_seconds >= rule.max_seconds:
            return "max_seconds"
        return "error_free" if self._early_stop and self._early_stop.is_stopped(self) else None

    @property
    def outcome(self) -> Outcome:
        reason, failure = self.stop_reason, self._failure
        if reason == "failed" and failure:
            return Outcome(reason, failure.cause, failure.frame if failure.is_exact else None)
        return Outcome(reason or "unfinished")

    @property
    def progress(self) -> float:
        """How near the nearest limit is, from 0 to 1."""
        counts, rule = self.measurement.counts, self.stop_rule
        shares = (
            counts.frame_errors / rule.frame_errors,
            counts.frames / rule.max_frames,
            self.measurement.spent_seconds / rule.max_seconds,
        )
        return 1 if self.stop_reason else min(1, max(shares))

    @property
    def loop_seconds(self) -> float:
        return sum(timing.loop_seconds for timing in self.measurement.timings.values())

    def widen(self, stop_rule: StopRule) -> None:
        """Take the more generous of each limit. Call `count` afterwards."""
        self.stop_rule = self.stop_rule.widened_by(stop_rule)

    def _frame_limit(self) -> int:
        return min(self.stop_rule.max_frames, self._failure.frame if self._failure else _NO_END)

    def _expected_frames(self) -> float:
        """Estimate, from the counts so far, the frames that the point will have when it ends."""
        counts, in_time = self.measurement.counts, self._sizer.frames_in(self._seconds_left())
        by_errors = (counts.frames + 1) * self.stop_rule.frame_errors / (counts.frame_errors + 0.5)
        return min(by_errors, counts.frames + in_time if in_time > 0 else math.inf)

    def _seconds_left(self) -> float:
        return self.stop_rule.max_seconds - self.measurement.spent_seconds

    def _has_retry(self) -> bool:
        return bool(self._retries) and self._retries[0].start < self._frame_limit()

    def wants_work(self) -> bool:
        """Return whether another task is likely to be needed."""
        is_paused = self._early_stop is not None and self._early_stop.is_paused(self)
        if self.stop_reason or (is_paused and not self._failure):
            return False
        if self._has_retry():
            return True
        if self._issued >= self._frame_limit() or len(self._uncounted) >= _MAX_UNCOUNTED_TASKS:
            return False
        return not self.running or self._issued < self._expected_frames()

    def _latency_seconds(self) -> float:
        """Return one running task's share of the time that is left for timing single frames."""
        if self.is_probe:
            return -math.inf
        timings, in_loop = self.measurement.timings.values(), self.loop_seconds
        budget = LATENCY_SHARE * in_loop - (self.measurement.spent_seconds - in_loop)
        if sum(timing.latency.size for timing in timings) < _LATENCY_FRAMES:
            budget += min(_LATENCY_SECONDS, self.stop_rule.max_seconds / 10)
        return budget / self.running

    def _take_frames(self) -> tuple[int, int, int]:
        """Return the start, the stop and the batch size of the next task. Retries go first."""
        if self._has_retry():
            retry = heapq.heappop(self._retries)
            size, batch = self._sizer.sizes(math.inf)
            stop = min(retry.start + size, retry.stop, self._frame_limit())
            self._retry(stop, retry.stop, retry.batch_of_one)
            return retry.start, stop, 1 if retry.batch_of_one else batch
        start = self._issued
        size, batch = self._sizer.sizes(self._expected_frames() - start)
        self._issued = min(start + size, self._frame_limit())
        return start, self._issued, batch

    def issue(self) -> Task:
        """Return the next task. Only call this while the point `wants_work`."""
        start, stop, batch = self._take_frames()
        self.running += 1
        counts = self.measurement.counts
        seconds_left = math.inf if self._failure else self._seconds_left()
        return Task(
            self.spec,
            start,
            stop,
            max_errors=self.stop_rule.frame_errors - counts.frame_errors,
            max_seconds=min(3 * self._task_seconds, seconds_left),
            batch=batch,
            timeout=self.stop_rule.timeout,
            latency_seconds=self._latency_seconds(),
            max_work_so_far=math.inf if self.is_probe else counts.work_of_all.largest,
        )

    def _retry(self, start: int, stop: int, batch_of_one: bool = False) -> None:
        if start < stop:
            heapq.heappush(self._retries, _Retry(start, stop, batch_of_one))

    def _fail(self, failure: CodecFailure) -> None:
        """Keep the earliest failure. It ends the point only if the count gets that far."""

        def order(each: CodecFailure) -> tuple[int, bool]:
            return each.frame, not each.is_exact

        if not self.stop_reason and (not self._failure or order(failure) < order(self._failure)):
            self._failure = failure

    def accept(self, task: Task, reply: TaskResult | WorkerLost) -> None:
        """Take in the reply to a task that `issue` returned."""
        self.running -= 1
        if isinstance(reply, WorkerLost):
            self._recover(task, reply)
            return
        if reply.failure:
            self._fail(reply.failure)
        for timing in reply.measurement.timings.values():
            self._sizer.observe(timing)
        if frames := reply.measurement.counts.frames:
            self._uncounted[task.start] = reply
        self._retry(task.start + frames, task.stop, task.batch == 1)
        self.count()

    def count(self) -> bool:
        """Add the results that are in order and within the stop rule. Return whether any were."""
        before = self.measurement
        while self.measurement.counts.frames in self._uncounted and not self.stop_reason:
            counted = self.measurement.counts
            result = self._uncounted.pop(counted.frames)
            new = result.measurement.counts
            excess = counted.frame_errors + new.frame_errors - self.stop_rule.frame_errors
            if excess > 0 or (excess == 0 and not result.ends_in_error):
                # It ran past the last frame that counts, and only a worker can sum a part.
                self._retry(counted.frames, counted.frames + new.frames)
            else:
                self.measurement += result.measurement
        return self.measurement is not before

    def _recover(self, task: Task, lost: WorkerLost) -> None:
        """Queue the frames of a lost task again, with the suspect ones in batches of one."""
        self._lost_tasks += 1
        first = lost.first if lost.frames else task.start
        end = first + lost.frames
        may_be_innocent = lost.how == "killed" or (lost.how == "hung" and lost.frames > 1)
        if self._lost_tasks >= _MAX_LOST_TASKS or not may_be_innocent:
            is_exact = lost.frames == 1
            self._fail(CodecFailure(lost.cause, first if is_exact else end, is_exact))
        is_suspect = lost.how != "killed" or self._lost_tasks > 1
        if is_suspect and lost.frames > 1:
            self._sizer.limit_batch(lost.frames // 4)
        self._retry(task.start, first, task.batch == 1)
        self._retry(first, end, is_suspect)
        self._retry(end, task.stop, task.batch == 1)
