"""What a worker does: send a range of frames through a codec and a channel, and score them."""

import functools
import time
import traceback
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fecbench._errors import InputError, describe
from fecbench.channels.base import Channel
from fecbench.interface import Bits, Codec, Decoded, LLRs
from fecbench.registry import CodecRecipe
from fecbench.results.records import Counts, Timing
from fecbench.simulation._scoring import bit_errors
from fecbench.simulation.machine import machine
from fecbench.support import as_bits


@dataclass(frozen=True)
class Job:
    """A point, as a worker needs to know it."""

    recipe: CodecRecipe
    channel: Channel
    seed: int
    batch: int  # frames in one call of decode


@dataclass(frozen=True)
class Scores:
    """Consecutive frames, one by one, so that counting can stop at any of them."""

    bit_errors: NDArray[np.int64]
    ok: NDArray[Any] | None
    work: NDArray[Any] | None
    timing: Timing
    machine: str

    def counts(self, max_frame_errors: int) -> Counts:
        """The counts up to and including the frame that brings the failures to that number."""
        failed = np.flatnonzero(self.bit_errors)[:max_frame_errors]
        frames = int(failed[-1]) + 1 if len(failed) == max_frame_errors else len(self.bit_errors)
        bursts = self.bit_errors[failed]
        return Counts(
            frames=frames,
            frame_errors=len(failed),
            bit_errors=int(bursts.sum()),
            squared_errors=float(np.square(bursts, dtype=float).sum()),
            worst_frame=int(bursts.max(initial=0)),
            undetected=None if self.ok is None else int(np.count_nonzero(self.ok[failed])),
            work=None if self.work is None else float(self.work[:frames].sum()),
        )


@dataclass(frozen=True)
class Failure:
    cause: str


class _Bench:
    """A codec in this process, with its output checked on every call."""

    def __init__(self, codec: Codec) -> None:
        self.codec, self.warm = codec, False

    def messages(self, job: Job, start: int, frames: int) -> Bits:
        return job.channel.messages(frames, self.codec.k, job.seed, start=start)

    def send(self, job: Job, start: int, frames: int) -> LLRs:
        codec, bits = self.codec, self.messages(job, start, frames)
        words = _shaped(codec.encode(bits), frames, codec.n, "the result of encode")
        return job.channel.transmit(
            words, job.seed, start=start, rate=codec.k / codec.n, side_bits=codec.side_bits
        )

    def decode(self, llr: LLRs) -> tuple[Decoded, float]:
        """The result and its time on one core: a decoder that runs threads pays for all of them."""
        wall, processor = time.perf_counter(), time.process_time()
        out = self.codec.decode(llr)
        seconds = max(time.process_time() - processor, time.perf_counter() - wall)
        out, frames = out if isinstance(out, Decoded) else Decoded(out), len(llr)
        what = "the result of decode"
        bits = as_bits(_shaped(out.bits, frames, self.codec.k, what), what=what)
        ok, work = _per_frame(out.ok, frames, "ok"), _per_frame(out.work, frames, "work")
        return Decoded(bits, ok, work), seconds


def _shaped(bits: Any, frames: int, width: int, what: str) -> Any:
    if np.shape(bits) != (frames, width):
        raise InputError(f"{what} must have shape {(frames, width)}, not {np.shape(bits)}")
    return bits


def _per_frame(values: Any, frames: int, name: str) -> NDArray[Any] | None:
    if values is None:
        return None
    array = np.array(values)  # a copy: the decoder may use its own again
    if array.shape != (frames,) or array.dtype.kind not in "biuf" or not np.isfinite(array).all():
        raise InputError(f"Decoded.{name} must hold one number for each of {frames} frames")
    return array


def _joined(parts: list[NDArray[Any] | None]) -> NDArray[Any] | None:
    present = [part for part in parts if part is not None]
    return np.concatenate(present) if len(present) == len(parts) else None


@functools.lru_cache(maxsize=8)
def _bench(recipe: CodecRecipe) -> _Bench:
    return _Bench(recipe.build())


def _score(job: Job, start: int, stop: int) -> Scores:
    bench = _bench(job.recipe)
    if not bench.warm:
        bench.decode(bench.send(job, start, 1))
        bench.warm = True
    errors, verdicts, work, timing = [], [], [], Timing()
    for first in range(start, stop, job.batch):
        began, frames = time.perf_counter(), min(job.batch, stop - first)
        out, seconds = bench.decode(bench.send(job, first, frames))
        # Drawn again, so that no encoder can change what its decoder is scored against.
        errors.append(bit_errors(bench.messages(job, first, frames), out.bits))
        verdicts.append(out.ok)
        work.append(out.work)
        loop = max(time.perf_counter() - began, seconds)
        timing += Timing(frames, 1, seconds, seconds**2 / frames, loop)
    return Scores(np.concatenate(errors), _joined(verdicts), _joined(work), timing, machine())


def simulate(job: Job, start: int, stop: int) -> Scores | Failure:
    """Score the frames from `start` up to `stop`, or say why the codec could not."""
    try:
        return _score(job, start, stop)
    except InputError as error:
        return Failure(str(error))
    except (Exception, SystemExit) as error:
        harness = Path(__file__).parents[1]
        calls = traceback.extract_tb(error.__traceback__)
        theirs = [call for call in calls if not Path(call.filename).is_relative_to(harness)]
        place = f" ({Path(theirs[0].filename).name}, line {theirs[0].lineno})" if theirs else ""
        return Failure(describe(error) + place)
