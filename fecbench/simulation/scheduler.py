"""All the points of a run: which there are, which goes next, and what is yet to be saved."""

import itertools
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from fecbench.results.records import VARIES, Measurement, Outcome, PointInfo, Run, Target
from fecbench.results.store import Slot, Store
from fecbench.sampling.task import (
    BuildFailure,
    CodecFailure,
    CodecInfo,
    Task,
    TaskResult,
    WorkerLost,
)
from fecbench.simulation.control_frames import Controls
from fecbench.simulation.early_stop import Sweep
from fecbench.simulation.plan import Curve
from fecbench.simulation.point import PointState
from fecbench.simulation.search import (
    Request,
    Search,
    SearchContext,
    find_threshold,
    follow_waterfall,
)


@dataclass
class _Searching:
    number: int
    curve: Curve
    search: Search
    rows: int = 0


def _search(curve: Curve, facts: CodecInfo, target: Target | None) -> Search:
    entry = curve.entry
    ground = SearchContext(entry.scale, entry.shannon_limit, facts.k, facts.n, curve.limits)
    return find_threshold(ground, target) if target else follow_waterfall(ground)


def _family(point: PointState) -> tuple[str, str]:
    return point.entry.code, point.entry.channel


class Scheduler:
    """Rows that share a measurement share its point, which gets the most generous limits."""

    def __init__(
        self, curves: Sequence[Curve], run: Run, store: Store, task_seconds: float
    ) -> None:
        self._store, self._task_seconds = store, task_seconds
        self._new_run: Run | None = run
        self._points: dict[str, PointState] = {}
        self._curves: dict[PointState, int] = {}  # the first that each is in
        self._open: dict[PointState, None] = {}
        self._keys: dict[PointState, str] = {}
        self._sweeps: defaultdict[tuple[str, str], Sweep] = defaultdict(Sweep)
        self._controls = Controls(store, task_seconds)
        self._inputs: dict[str, str] = {}  # the digest of each external input, as first reported
        self._rows: dict[PointState, dict[Slot, PointInfo]] = {}
        self._searches: dict[PointState, list[_Searching]] = {}
        self._unsaved_rows: dict[Slot, tuple[PointInfo, Outcome]] = {}
        self._unsaved_points: set[PointState] = set()
        for number, curve in enumerate(curves):
            self._add(number, curve, run.target)
        self._settle(self.points)

    @property
    def points(self) -> list[PointState]:
        return list(self._points.values())

    @property
    def finished(self) -> bool:
        return not self._open and self._controls.finished

    def _add(self, number: int, curve: Curve, target: Target | None) -> None:
        levels = None if target else curve.levels
        if isinstance(curve.built, BuildFailure):
            outcome = Outcome(curve.built.kind, curve.built.cause)
            for position, noise in enumerate(levels or [None]):
                self._unsaved_rows[number, position] = replace(curve.entry, noise=noise), outcome
        elif levels:
            for position, level in enumerate(levels):
                self._point(curve, Request(level, curve.limits), (number, position))
        elif curve.built:
            self._unsaved_rows[number, 0] = curve.entry, Outcome()  # until it has a point
            searching = _Searching(number, curve, _search(curve, curve.built, target))
            self._pursue(searching, next(searching.search))

    def _point(self, curve: Curve, request: Request, slot: Slot) -> PointState:
        (entry, job), limits = curve.at(request.noise), request.limits
        key = entry.key
        if request.is_probe:  # kept apart, so that a search that is resumed takes the same path
            key += f"/probe of {limits.frame_errors} in {limits.max_frames}"
        if point := self._points.get(key):
            point.limits = point.limits.widened_by(limits)
        else:
            point = PointState(entry, job, limits, self._store.measurement(key), self._task_seconds)
            point.is_probe = request.is_probe
            self._points[key], self._rows[point] = point, {}
            self._curves[point], self._keys[point] = slot[0], key
        if not request.is_probe:
            self._rows[point][slot] = entry
        return point

    def _pursue(self, searching: _Searching, request: Request) -> PointState:
        point = self._point(searching.curve, request, (searching.number, searching.rows))
        point.leads_on = True
        searching.rows += not request.is_probe
        self._searches.setdefault(point, []).append(searching)
        return point

    def _resume_searches(self, ended: PointState) -> Iterator[PointState]:
        """The points that the searches which waited for this one ask for next."""
        for searching in self._searches.pop(ended, []):
            if ended.stop != "failed":
                try:
                    yield self._pursue(searching, searching.search.send(ended.measurement.counts))
                except StopIteration:
                    continue
            elif ended.is_probe:
                entry, _ = searching.curve.at(ended.job.noise)
                self._rows[ended][searching.number, searching.rows] = entry

    def _review(self, changed: Sequence[PointState]) -> Iterator[PointState]:
        """The points that have now been left out of their sweeps, or taken back."""
        for point in changed:
            if not point.is_probe:
                yield from self._sweeps[_family(point)].review(point)

    def _settle(self, changed: list[PointState]) -> None:
        """Draw the consequences of what has happened to these points."""
        while changed:
            touched, changed = [*changed, *self._review(changed)], []
            self._unsaved_points.update(touched)
            for point in touched:
                before = point.measurement
                point.count()
                if point.measurement is not before:  # it was reopened, with results waiting
                    changed.append(point)
                elif point.stop:
                    changed += self._resume_searches(point)
                self._controls.follow(point)
            self._update_open(touched)

    def _update_open(self, touched: Sequence[PointState]) -> None:
        opened = [point for point in touched if not point.stop and point not in self._open]
        for point in touched:
            if point.stop:
                self._open.pop(point, None)
        if opened:  # curve by curve, so that workers need few codecs at a time
            self._open = dict.fromkeys(sorted([*self._open, *opened], key=self._curves.__getitem__))

    def next_point(self) -> PointState | None:
        """Workers take a point each. Sharing one risks needless frames, so it comes last."""
        shared = None
        for point in filter(
            PointState.wants_work, itertools.chain(self._controls.open, self._open)
        ):
            if not point.running:
                return point
            if shared is None or point.running < shared.running:
                shared = point
        return shared

    def _unless_inputs_changed(self, task: Task, done: TaskResult) -> TaskResult:
        """Return the reply, or a failure if its frames met other files than earlier ones did."""
        for path, digest in done.inputs.items():
            if digest == VARIES or self._inputs.setdefault(path, digest) != digest:
                cause = (
                    f"{path} is not the same on a worker as at the start of the run; "
                    "edit nothing during a run, and install the same build on every machine"
                )
                return TaskResult(Measurement(), failure=CodecFailure(cause, task.start))
        return done

    def accept(self, point: PointState, task: Task, reply: TaskResult | WorkerLost) -> None:
        if isinstance(reply, TaskResult):
            reply = self._unless_inputs_changed(task, reply)
        point.accept(task, reply)
        if point in self._keys:
            self._settle([point])
        else:
            self._controls.update(point)

    def save(self) -> None:
        measurements = self._controls.take_unsaved()
        for point in self._unsaved_points:
            if point.measurement.counts.frames:
                measurements[self._keys[point]] = point.measurement
            for slot, entry in self._rows[point].items():
                self._unsaved_rows[slot] = entry, point.outcome
        self._store.save(self._unsaved_rows, measurements, self._new_run)
        self._unsaved_rows, self._unsaved_points, self._new_run = {}, set(), None
