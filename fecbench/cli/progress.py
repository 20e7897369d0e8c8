"""Shows progress on standard error: a live display on a terminal, and plain lines elsewhere."""

import contextlib
import sys
import time
from collections.abc import Iterator, Sequence

from rich.console import Console, Group
from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.text import Text

from fecbench.analysis import formatting
from fecbench.cli.time_left import TimeEstimator
from fecbench.simulation.dispatch import Progress, ProgressCallback
from fecbench.simulation.point import PointState

_QUIET_SECONDS = 15
_MAX_LINES = 12


def _status(point: PointState) -> str:
    info, counts = point.info, point.measurement.counts
    noise = f"{info.channel} {formatting.format_noise(point.spec.noise)}"
    if point.is_probe:
        noise = f"probing {noise}"
    state = point.outcome.error or f"{counts.frame_errors:,} of {counts.frames:,} frames failed"
    if point.stop_reason == "error_free":
        state += ", cut short"
    return formatting.printable(f"{info.label}, {noise}: {state}")


def _reported(points: Sequence[PointState]) -> list[PointState]:
    return [point for point in points if not point.is_probe]


def _running(points: Sequence[PointState]) -> list[PointState]:
    return [point for point in points if point.running and not point.stop_reason][:_MAX_LINES]


def _format_duration(seconds: float) -> str:
    minutes, seconds = divmod(round(seconds), 60)
    hours, minutes = divmod(minutes, 60)
    return f"{hours}:{minutes:02}:{seconds:02}" if hours else f"{minutes}:{seconds:02}"


def _time_left(estimator: TimeEstimator, progress: Progress) -> str:
    seconds = estimator.seconds_left(progress.points)
    if not seconds:
        return ""
    qualifier = "at least" if progress.is_searching else "about"
    return f"; {qualifier} {_format_duration(max(seconds, 1))} left"


class _PlainLines:
    """Prints a line for each point that ends, and the running ones if none has for a while."""

    def __init__(self) -> None:
        self._ended: set[PointState] = set()
        self._last_line_at, self._estimator = time.monotonic(), TimeEstimator()

    def __call__(self, progress: Progress) -> None:
        points = progress.points
        left = _time_left(self._estimator, progress)
        reported = _reported(points)
        for point in reported:
            if point not in self._ended and point.stop_reason:
                self._ended.add(point)
                self._print(f"[{len(self._ended)}/{len(reported)}] {_status(point)}{left}")
        if time.monotonic() - self._last_line_at > _QUIET_SECONDS:
            for point in _running(points):
                self._print(f"{_status(point)} so far{left}")

    def _print(self, line: str) -> None:
        print(line, file=sys.stderr, flush=True)
        self._last_line_at = time.monotonic()


class _LiveDisplay:
    def __init__(self, live: Live) -> None:
        self._live, self._began, self._estimator = live, time.monotonic(), TimeEstimator()

    def __call__(self, progress: Progress) -> None:
        points = progress.points
        reported = _reported(points)
        ended = sum(bool(point.stop_reason) for point in reported)
        spent, left = (
            _format_duration(time.monotonic() - self._began),
            _time_left(self._estimator, progress),
        )
        lines = [f" {ended} of {len(reported)} points in {spent}{left}"]
        lines += [f"  {_status(point)}" for point in _running(points)]
        bar = ProgressBar(len(reported) or 1, sum(point.progress for point in reported), width=40)
        self._live.update(Group(bar, *map(Text, lines)), refresh=True)


@contextlib.contextmanager
def show_progress() -> Iterator[ProgressCallback]:
    """Return a context that gives the callback for a run's progress."""
    console = Console(stderr=True)
    if not console.is_interactive:
        yield _PlainLines()
        return
    with Live(console=console, auto_refresh=False, transient=True) as live:
        yield _LiveDisplay(live)
