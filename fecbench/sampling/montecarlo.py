"""What a worker does with a task: send its frames through the codec and the channel."""

import time
from dataclasses import replace

from fecbench._errors import describe_with_location
from fecbench.channels.base import Channel
from fecbench.checks import Beat
from fecbench.checks.outputs import Received, check_unchanged
from fecbench.interface import Bits
from fecbench.results.histogram import Histogram
from fecbench.results.records import Measurement, Timing
from fecbench.sampling._scoring import bit_errors
from fecbench.sampling.codec_runner import CodecRunner
from fecbench.sampling.host import host
from fecbench.sampling.tally import Tally
from fecbench.sampling.task import CodecFailure, Task, TaskResult

LATENCY_SHARE = 0.05  # of the loop's time, spent again on single frames
_MAX_LATENCY_FRAMES = 200  # for one task
_GUARD_SHARE = 0.01  # of the loop's time, spent on seeing that a codec leaves its input alone


class _Simulation:
    def __init__(self, task: Task, bench: CodecRunner, channel: Channel, beat: Beat) -> None:
        self._task, self._job, self._bench, self._beat = task, task.job, bench, beat
        self._channel = channel
        self._tally = Tally(task.start, task.max_errors)
        self._frames = self._calls = 0
        self._decoding = self._squared = self._encoding = self._looping = self._guarding = 0.0
        self._latencies: list[float] = []
        self._timing_alone = self._hardest_seconds = 0.0

    def _messages(self, first: int, frames: int) -> Bits:
        return self._channel.messages(frames, self._bench.facts.k, self._job.seed, start=first)

    def _send(self, bits: Bits, first: int) -> tuple[Received, float]:
        self._beat(first, len(bits))
        words, seconds = self._bench.encode(bits)
        return self._bench.transmit(words, self._channel, self._job.seed, first), seconds

    def _alone(self, frame: int) -> float:
        """The seconds that decoding this one frame takes."""
        return self._bench.decode(self._send(self._messages(frame, 1), frame)[0])[1]

    def _score(self, frames: int, guarded: bool) -> None:
        first, began = self._tally.next, time.perf_counter()
        given = self._messages(first, frames)
        llr, encoding = self._send(given, first)
        copying = time.perf_counter()
        received = llr.copy() if guarded else llr
        copying = time.perf_counter() - copying
        out, decoding = self._bench.decode(llr)
        # Drawn again, so that no codec can change what it is scored against.
        sent = self._messages(first, frames)
        if guarded:
            comparing = time.perf_counter()
            check_unchanged("encode", given, sent)
            check_unchanged("decode", llr, received)
            self._guarding += copying + time.perf_counter() - comparing
        self._tally.add(bit_errors(sent, out.bits), out)
        self._frames += frames
        self._calls += 1
        self._decoding += decoding
        self._squared += decoding**2 / frames
        self._encoding += encoding
        self._looping += max(time.perf_counter() - began, decoding + encoding)
        if frames == 1:
            self._latencies.append(decoding)

    def count(self) -> CodecFailure | None:
        """A batch that raises is halved until the frame is found: the frames before it count."""
        task, tally, batch = self._task, self._tally, self._task.batch
        failure: CodecFailure | None = None
        while tally.errors_wanted and tally.next < (failure.at if failure else task.stop):
            if self._calls and self._looping >= task.seconds and not failure:
                break
            frames = min(batch, (failure.at if failure else task.stop) - tally.next)
            guarded = bool(failure) or self._guarding <= _GUARD_SHARE * self._looping
            try:
                if not self._bench.warm:
                    self._alone(tally.next)
                    self._bench.warm = True
                self._score(frames, guarded)
            except BaseException as error:
                if frames == 1:
                    return CodecFailure(describe_with_location(error), tally.next, blamed=True)
                failure, batch = (
                    CodecFailure(describe_with_location(error), tally.next + frames),
                    frames // 2,
                )
        return failure

    def time_single_frames(self) -> None:
        """The first frames again, as an unbiased sample; and the hardest, for the worst case."""
        task, tally, began = self._task, self._tally, time.perf_counter()
        if self._frames == self._calls:  # each was decoded alone already
            return
        budget = task.latency_seconds + LATENCY_SHARE * self._looping
        sample = range(task.start, tally.next)[:_MAX_LATENCY_FRAMES]
        timed = 0
        while timed < len(sample) and time.perf_counter() - began < budget:
            self._latencies.append(self._alone(sample[timed]))
            timed += 1
        record = tally.counts().work_of_all.largest > task.record_work
        if record and tally.hardest not in sample[:timed]:
            self._hardest_seconds = self._alone(tally.hardest)
        self._timing_alone = time.perf_counter() - began

    def result(self, failure: CodecFailure | None) -> TaskResult:
        began = time.perf_counter()
        counts, latency = self._tally.counts(), Histogram.of(self._latencies)
        if not counts.frames:
            return TaskResult(Measurement(), failure=failure)
        latency = replace(latency, largest=max(latency.largest, self._hardest_seconds))
        looping = self._looping + time.perf_counter() - began
        timing = Timing(
            self._frames,
            self._calls,
            self._decoding,
            self._squared,
            looping,
            self._encoding,
            latency,
        )
        measurement = Measurement(counts, {host(): timing}, looping + self._timing_alone)
        return TaskResult(measurement, self._tally.ends_in_error, failure)


def simulate(task: Task, bench: CodecRunner, channel: Channel, beat: Beat) -> TaskResult:
    simulation = _Simulation(task, bench, channel, beat)
    if failure := simulation.count():
        return simulation.result(failure)
    try:
        simulation.time_single_frames()
    except BaseException as error:
        return simulation.result(
            CodecFailure(f"on a single frame, {describe_with_location(error)}", task.start)
        )
    return simulation.result(None)
