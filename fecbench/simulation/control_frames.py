"""Control frames, which let a report compare runs with different seeds before it adds them.

Two seeds share no frame, so their counts cannot show whether one codec made both. A run with any
seed but `CONTROL_SEED` therefore also decodes the first frames of that seed, at each point. They
are stored under a key of their own, and count towards no result.
"""

import math
from dataclasses import replace

from fecbench.results.records import CONTROL_SEED, KEPT_FAILURES, Measurement
from fecbench.results.store import Store
from fecbench.simulation.point import PointState

# A point has between half of this share of its own frames, and all of that share.
_SHARE = 1 / 8
_LEAST_FRAMES = 64
_LEAST_SECONDS = 0.25


class Controls:
    """The control frames of all points. Each set of them is a `PointState` that no row shows."""

    def __init__(self, store: Store, task_seconds: float) -> None:
        self._store, self._task_seconds = store, task_seconds
        self._controls: dict[PointState, PointState] = {}
        self._unsaved: set[PointState] = set()
        self.open: dict[PointState, None] = {}

    @property
    def finished(self) -> bool:
        return not self.open

    def follow(self, point: PointState) -> None:
        """Ask for more control frames each time that the point's own frames have doubled."""
        found = point.measurement
        if point.is_probe or point.job.seed == CONTROL_SEED or point.stop == "failed":
            return
        if not (point.stop or found.counts.frames * _SHARE >= _LEAST_FRAMES):
            return
        frames = 2 ** int(math.log2(max(found.counts.frames * _SHARE, _LEAST_FRAMES)))
        frames = min(frames, found.counts.frames)
        control = self._controls.get(point)
        if frames <= (control.limits.max_frames if control else 0):
            return
        seconds = max(found.spent_seconds * _SHARE, _LEAST_SECONDS)
        limits = point.limits.model_copy(
            update={
                "frame_errors": KEPT_FAILURES,
                "max_frames": frames,
                "max_seconds": seconds,
                "hang_seconds": point.limits.timeout,
            }
        )
        if control is None:
            job = replace(point.job, seed=CONTROL_SEED)
            stored = self._store.measurement(point.entry.control_key)
            control = PointState(point.entry, job, limits, stored, self._task_seconds)
            control.is_probe = True  # so that no single frames are timed
            self._controls[point] = control
        control.limits = limits
        control.count()
        self.update(control)

    def update(self, control: PointState) -> None:
        """Take in a change to the counts or the limits of a set of control frames."""
        self._unsaved.add(control)
        if control.stop:
            self.open.pop(control, None)
        else:
            self.open[control] = None

    def take_unsaved(self) -> dict[str, Measurement]:
        """Return the measurements that have changed since the last call, by their keys."""
        unsaved, self._unsaved = self._unsaved, set()
        return {c.entry.control_key: c.measurement for c in unsaved if c.measurement.counts.frames}
