"""From the scores of single frames to sums."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from fecbench.interface import Decoded
from fecbench.results.histogram import Histogram
from fecbench.results.records import KEPT_FAILURES, Counts

_MAX_PENDING_FRAMES = 1 << 16


def _joined(parts: list[NDArray[Any] | None], frames: int) -> NDArray[Any] | None:
    present = [part for part in parts if part is not None]
    return np.concatenate(present)[:frames] if len(present) == len(parts) else None


class Tally:
    """Counts frames from `start` on, up to exactly the one that brings `max_errors` failures.

    Batches are summed many at a time, because a sum costs more than a small batch.
    """

    def __init__(self, start: int, max_errors: int) -> None:
        self.next = start
        self.errors_wanted = max_errors
        self.ends_in_error = False
        self.hardest = start  # the first frame with the most work
        self._summed, self._counts = start, Counts()
        self._errors: list[NDArray[np.int64]] = []
        self._ok: list[NDArray[Any] | None] = []
        self._work: list[NDArray[Any] | None] = []

    def add(self, bit_errors: NDArray[np.int64], out: Decoded) -> None:
        failures = int(np.count_nonzero(bit_errors))
        if failures >= self.errors_wanted:
            failures = self.errors_wanted
            bit_errors = bit_errors[: np.flatnonzero(bit_errors)[failures - 1] + 1]
        self.errors_wanted -= failures
        self.next += len(bit_errors)
        self.ends_in_error = bool(bit_errors[-1])
        self._errors.append(bit_errors)
        self._ok.append(out.ok)
        self._work.append(out.work)
        if self.next - self._summed > _MAX_PENDING_FRAMES:
            self.counts()

    def counts(self) -> Counts:
        if self._errors:
            self._counts += self._pending()
            self._summed, self._errors, self._ok, self._work = self.next, [], [], []
        return self._counts

    def _pending(self) -> Counts:
        errors = np.concatenate(self._errors)
        ok, work = _joined(self._ok, len(errors)), _joined(self._work, len(errors))
        failed = np.flatnonzero(errors)
        bursts, kept = errors[failed], failed[:KEPT_FAILURES]
        if work is not None and work.max() > self._counts.work_of_all.largest:
            self.hardest = self._summed + int(work.argmax())
        return Counts(
            frames=len(errors),
            frame_errors=len(failed),
            bit_errors=int(bursts.sum()),
            squared_errors=float(np.square(bursts, dtype=float).sum()),
            worst_frame=int(bursts.max(initial=0)),
            undetected=None if ok is None else int(np.count_nonzero(ok[failed])),
            work=None if work is None else float(work.sum(dtype=float)),
            work_of_all=Histogram() if work is None else Histogram.of(work),
            work_of_failed=Histogram() if work is None else Histogram.of(work[failed]),
            failures=tuple((self._summed + int(at), int(errors[at])) for at in kept),
        )
