"""Sums the bit errors, `ok` flags and work of single frames into `Counts`."""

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
    """Counts frames from `start` on, up to exactly the one that brings `max_errors` frame errors.

    Batches are summed many at a time, because a sum costs more than a small batch.
    """

    def __init__(self, start: int, max_errors: int) -> None:
        self.next_frame = start
        self.errors_wanted = max_errors
        self.ends_in_error = False
        self.hardest_frame = start  # the first frame with the most work
        self._summed_to, self._counts = start, Counts()
        self._errors: list[NDArray[np.int64]] = []
        self._ok: list[NDArray[Any] | None] = []
        self._work: list[NDArray[Any] | None] = []

    def add(self, bit_errors: NDArray[np.int64], decoded: Decoded) -> None:
        """Add a batch, or the part of it up to the last frame that counts."""
        failures = int(np.count_nonzero(bit_errors))
        if failures >= self.errors_wanted:
            failures = self.errors_wanted
            bit_errors = bit_errors[: np.flatnonzero(bit_errors)[failures - 1] + 1]
        self.errors_wanted -= failures
        self.next_frame += len(bit_errors)
        self.ends_in_error = bool(bit_errors[-1])
        self._errors.append(bit_errors)
        self._ok.append(decoded.ok)
        self._work.append(decoded.work)
        if self.next_frame - self._summed_to > _MAX_PENDING_FRAMES:
            self.counts()

    def counts(self) -> Counts:
        """Return the sums over all the frames so far."""
        if self._errors:
            self._counts += self._pending()
            self._summed_to, self._errors, self._ok, self._work = self.next_frame, [], [], []
        return self._counts

    def _pending(self) -> Counts:
        errors = np.concatenate(self._errors)
        ok, work = _joined(self._ok, len(errors)), _joined(self._work, len(errors))
        failed = np.flatnonzero(errors)
        errors_of_failed, kept = errors[failed], failed[:KEPT_FAILURES]
        if work is not None and work.max() > self._counts.work_of_all.largest:
            self.hardest_frame = self._summed_to + int(work.argmax())
        return Counts(
            frames=len(errors),
            frame_errors=len(failed),
            bit_errors=int(errors_of_failed.sum()),
            squared_errors=float(np.square(errors_of_failed, dtype=float).sum()),
            worst_frame=int(errors_of_failed.max(initial=0)),
            undetected=None if ok is None else int(np.count_nonzero(ok[failed])),
            work=None if work is None else float(work.sum(dtype=float)),
            work_of_all=Histogram() if work is None else Histogram.of(work),
            work_of_failed=Histogram() if work is None else Histogram.of(work[failed]),
            failures=tuple((self._summed_to + int(at), int(errors[at])) for at in kept),
        )
