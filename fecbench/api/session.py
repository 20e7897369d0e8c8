"""The whole path: suite, simulation, results, report."""

import contextlib
import importlib
import logging
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Self

from fecbench._errors import InputError
from fecbench._files import StrPath, check_writable
from fecbench.api.report_options import report_options_of
from fecbench.config.overrides import apply_overrides, expand_sweeps, substitute_variables
from fecbench.config.schema import StopRule, find_suite, read_suite
from fecbench.registry import PluginFile, as_plugins
from fecbench.results.records import Run, Target
from fecbench.results.store import Store, open_store
from fecbench.sampling.task import ChannelInfo, CodecInfo
from fecbench.simulation import plan
from fecbench.simulation.loop import ProgressCallback, measure
from fecbench.simulation.resuming import resumed
from fecbench.simulation.scheduler import Scheduler
from fecbench.support import check_range, instruction_set, read_text
from fecbench.workers.cores import cores, physical_cores
from fecbench.workers.dask import DaskPool
from fecbench.workers.pool import LocalPool, Pool

if TYPE_CHECKING:
    from fecbench.report import Tables

_HURRIED_REPORT_SECONDS = 1
_DEFAULT_TARGET = Target("fer", 0.01)

_notices = logging.getLogger("fecbench")


@dataclass(frozen=True)
class Options:
    """What the command line and the functions have in common. None leaves the suite's value."""

    suite: StrPath | None
    out: StrPath | None
    codecs: Sequence[object] | None
    channel: object
    frame_errors: int | str | None
    max_frames: int | str | None
    max_seconds: float | str | None
    hang_seconds: float | str | None
    seed: int | str | None
    workers: int | None
    scheduler: str | None
    plugins: object
    variables: Mapping[str, object] | None
    figures: bool
    noise: str | Sequence[float] | None = None
    in_full: bool | None = None


def choose_target(fer: float | None, ber: float | None) -> Target:
    if fer is not None and ber is not None:
        raise InputError("a search has one target; give fer or ber, not both")
    if fer is not None:
        check_range("fer", fer, 1e-15, 0.99)
        return Target("fer", float(fer))
    if ber is not None:
        check_range("ber", ber, 1e-15, 0.4)
        return Target("ber", float(ber))
    return _DEFAULT_TARGET


def _note_shared_cores(workers: int) -> None:
    if workers > (logical := cores()):
        _notices.warning("%d workers share %d cores, so speeds will be low.", workers, logical)
    elif (physical := physical_cores()) and workers > physical:
        _notices.info(
            "%d workers run on the hyperthreads of %d cores, which can halve each one's speeds. "
            "For the speeds of a whole core, use --workers %d.",
            *(workers, physical, physical),
        )


class Session:
    """A run; with a target, a search for thresholds.

    Entering it builds the codecs, and so checks the last of the input. Only `run` writes anything.
    """

    def __init__(self, options: Options, target: Target | None = None) -> None:
        self._options, self._target = options, target
        if options.workers is not None:
            check_range("workers", options.workers, 1, 4096)
        instruction_set()
        named, codecs = options.suite, options.codecs or []
        if not (named or codecs or options.channel or options.noise or target):
            named = "quick"
        path = None if named is None else find_suite(named)
        words = [path.stem] if path else []
        name = "-".join([*words, "threshold"] if target else words or ["run"])
        self.folder = Path(f"reports/{name}" if options.out is None else options.out).expanduser()
        limits = {name: getattr(options, name) for name in StopRule.model_fields}
        limits = {name: value for name, value in limits.items() if value is not None}
        written = read_suite(path) if path else None
        amended = apply_overrides(
            written, codecs, options.channel, options.noise, options.seed, limits
        )
        self._suite = expand_sweeps(
            substitute_variables(amended, options.variables or {}, path), path
        )
        self._title = self._suite.title or (path.stem if path else "fecbench")
        self._text = read_text(path) if path else ""
        self._home = path.parent if path else Path()
        self._curves = list(plan.curves_of(self._suite, path, as_plugins(options.plugins or ())))
        check_writable(self.folder)
        self.draws = options.figures
        self.page: Path | None = None  # once it is written

    def _record(self, command: str) -> Run:
        started = datetime.now(UTC).strftime("%Y-%m-%d %H:%M UTC")
        files = (p for p in self._curves[0].factory.plugins if isinstance(p, PluginFile))
        return Run(
            self._title,
            self._suite.seed,
            started,
            command,
            self._text,
            tuple(str(file.path) for file in files),
            self._target,
            self._suite.description,
            self._briefs,
        )

    def _build(self, local: Pool) -> None:
        checked = plan.check(self._curves, local)
        self._briefs = tuple(report_options_of(self._suite, self._home, checked))
        self._curves = plan.build(checked, local)

    def _prepare(self, stack: contextlib.ExitStack) -> Pool:
        """Codecs are first built here, where their files are, even for a cluster."""
        count, address = self._options.workers, self._options.scheduler
        if address is None:
            self._build(
                local := stack.enter_context(contextlib.closing(LocalPool(count or cores())))
            )
            _note_shared_cores(count or cores())
            return local
        cluster = stack.enter_context(contextlib.closing(DaskPool(address, count)))
        with contextlib.closing(LocalPool(min(count or cores(), cores()))) as local:
            self._build(local)
        facts = (known for curve in self._curves for known in (curve.built, curve.link))
        cluster.ship(
            known.fingerprint for known in facts if isinstance(known, CodecInfo | ChannelInfo)
        )
        return cluster

    def __enter__(self) -> Self:
        with contextlib.ExitStack() as stack:
            self._pool = self._prepare(stack)
            self._resources = stack.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._resources.close()

    def _announce(self, store: Store) -> None:
        if store.has_runs():
            _notices.info("Continuing %s; delete it to measure afresh.", self.folder)
        built = [curve.entry for curve in self._curves if curve.entry.code]
        earlier = ((entry, store.codes(entry.codec, entry.channel)) for entry in built)
        changed = (entry.codec for entry, codes in earlier if codes and entry.code not in codes)
        for spec in dict.fromkeys(changed):
            _notices.warning(
                "The code or the files of %s or its channel have changed, so it starts afresh. "
                "`fecbench report --all` shows its earlier counts too.",
                spec,
            )

    def run(self, command: str, watch: ProgressCallback) -> "Tables":
        """Measure and report. A run that cannot go on reports what it has before it stops."""
        # These take seconds: too long before refusing bad input, or after Ctrl-C.
        from fecbench.report import PAGE_NAME, write_report

        if self.draws:
            importlib.import_module("seaborn")

        def report(seconds: float = math.inf) -> "Tables":
            tables = write_report(store.runs()[0], self.folder, self.draws, seconds)
            self.page = self.folder / PAGE_NAME
            return tables

        with open_store(self.folder, write=True) as store:
            self._announce(store)
            curves = resumed(self._curves, store, self._pool)
            board = Scheduler(curves, self._record(command), store, self._pool.task_seconds)
            board.save()
            try:
                measure(board, self._pool, watch)
                if self.draws:
                    _notices.info("Drawing the report.")
                return report()
            except KeyboardInterrupt:
                report(_HURRIED_REPORT_SECONDS)
                raise
            except InputError:
                with contextlib.suppress(InputError):
                    report()
                raise
