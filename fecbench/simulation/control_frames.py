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


class ControlFrames:
    """The control frames of all points. Each set of them is a `PointState` that no row shows."""

    def __init__(self, store: Store, task_seconds: float) -> None:
        self._store, self._task_seconds = store, task_seconds
        self._controls: dict[PointState, PointState] = {}
        self._unsaved: set[PointState] = set()
        self.open: dict[PointState, None] = {}

    def follow(self, point: PointState) -> None:
        """Ask for more control frames each time that the point's own frames have doubled."""
        measured = point.measurement
        if point.is_probe or point.spec.seed == CONTROL_SEED or point.stop_reason == "failed":
            return
        if not (point.stop_reason or measured.counts.frames * _SHARE >= _LEAST_FRAMES):
            return
        frames = 2 ** int(math.log2(max(measured.counts.frames * _SHARE, _LEAST_FRAMES)))
        frames = min(frames, measured.counts.frames)
        control = self._controls.get(point)
        if frames <= (control.stop_rule.max_frames if control else 0):
            return
        limits = {
            "frame_errors": KEPT_FAILURES,
            "max_frames": frames,
            "max_seconds": max(measured.spent_seconds * _SHARE, _LEAST_SECONDS),
            "hang_seconds": point.stop_rule.timeout,
        }
        stop_rule = point.stop_rule.model_copy(update=limits)
        if control is None:
            control = self._controls[point] = PointState(
                point.info,
                replace(point.spec, seed=CONTROL_SEED),
                stop_rule,
                self._store.measurement(point.info.control_key),
                self._task_seconds,
                is_probe=True,
            )
        control.widen(stop_rule)
        control.count()
        self.update(control)

    def update(self, control: PointState) -> None:
        """Take in a change to the counts or the limits of a set of control frames."""
        self._unsaved.add(control)
        if control.stop_reason:
            self.open.pop(control, None)
        else:
            self.open[control] = None

    def take_unsaved(self) -> dict[str, Measurement]:
        """Return the measurements that have changed since the last call, by their keys."""
        unsaved, self._unsaved = self._unsaved, set()
        return {c.info.control_key: c.measurement for c in unsaved if c.measurement.counts.frames}
