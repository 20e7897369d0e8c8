"""The whole path: suite, simulation, results, report."""

import contextlib
import os
import warnings
from collections.abc import Sequence
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import pandas as pd

from fecbench.report import write_report
from fecbench.results.records import Run
from fecbench.results.store import open_store
from fecbench.results.wording import troubles
from fecbench.simulation.loop import Watcher, measure
from fecbench.simulation.machine import software
from fecbench.simulation.plan import PlannedPoint, Planner, SkippedPoint
from fecbench.simulation.workers import cores
from fecbench.suite import amend, find_suite, read_suite
from fecbench.support import check_range, instruction_set, read_text

StrPath = str | os.PathLike[str]


class Campaign:
    """A run whose input has been checked, and that has not yet written anything."""

    def __init__(
        self,
        suite: StrPath | None,
        out: StrPath | None,
        *,
        codecs: Sequence[str],
        channel: str | None,
        noise: str | float | Sequence[float] | None,
        limits: dict[str, float | str | None],
        seed: int | None,
        workers: int | None,
        plugins: Sequence[StrPath],
    ) -> None:
        self.workers = cores() if workers is None else workers
        check_range("workers", self.workers, 1, 4096)
        instruction_set()
        if suite is None and not codecs and channel is None and noise is None:
            suite = "quick"
        path = None if suite is None else find_suite(suite)
        name = path.stem if path else "run"
        self.folder = Path("reports", name) if out is None else Path(out).expanduser()
        given = {limit: value for limit, value in limits.items() if value is not None}
        self._suite = amend(read_suite(path) if path else None, codecs, channel, noise, seed, given)
        self._title = self._suite.title or (name if path else "fecbench")
        self._text = read_text(path) if path else ""
        files = [Path(plugin).expanduser() for plugin in plugins]
        self._points = Planner(self._suite, path.parent if path else Path(), files, codecs).points()

    def run(self, command: str, watch: Watcher) -> pd.DataFrame:
        """Measure and report. An interrupted run reports what it has before it stops."""
        started = datetime.now(UTC).strftime("%Y-%m-%d %H:%M UTC")
        record = Run(self._title, self._suite.seed, started, command, self._text, software())
        planned = [point for point in self._points if isinstance(point, PlannedPoint)]
        skipped = {p.entry: p.reason for p in self._points if isinstance(p, SkippedPoint)}
        with open_store(self.folder, write=True) as store:
            store.begin(record, [point.entry for point in self._points], skipped)
            with contextlib.suppress(KeyboardInterrupt):
                measure(planned, store, self.workers, watch)
                return write_report(store, self.folder)
            write_report(store, self.folder)
            raise KeyboardInterrupt


def run(
    suite: StrPath | None = None,
    out: StrPath | None = None,
    *,
    codecs: Sequence[str] = (),
    channel: str | None = None,
    noise: str | float | Sequence[float] | None = None,
    frame_errors: int | None = None,
    max_frames: int | None = None,
    max_seconds: float | None = None,
    seed: int | None = None,
    workers: int | None = None,
    plugins: Sequence[StrPath] = (),
) -> pd.DataFrame:
    """Run a suite, write its report into `out`, and return the results, one row a point.

    The arguments are those of `fecbench run`. A folder that already holds results is continued.
    A codec that fails or is not installed raises a warning. Its rows have `stop` "failed" or
    "skipped", and the cause in `error`.
    """
    arguments = {name: value for name, value in locals().items() if _was_given(value)}
    campaign = Campaign(
        suite,
        out,
        codecs=[codecs] if isinstance(codecs, str) else codecs,
        channel=channel,
        noise=noise if noise is None or isinstance(noise, str) else np.ravel(noise).tolist(),
        limits={"frame_errors": frame_errors, "max_frames": max_frames, "max_seconds": max_seconds},
        seed=seed,
        workers=workers,
        plugins=[plugins] if isinstance(plugins, str | os.PathLike) else plugins,
    )
    call = ", ".join(f"{name}={value!r}" for name, value in arguments.items())
    table = campaign.run(f"fecbench.run({call})", watch=lambda points: None)
    for trouble in troubles(table):
        warnings.warn(trouble, RuntimeWarning, stacklevel=2)
    return table


def _was_given(value: object) -> bool:
    return value is not None and not (isinstance(value, tuple) and not value)
