"""Progress on standard error: a live display on a terminal, plain lines anywhere else."""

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
from fecbench.simulation.loop import ProgressCallback
from fecbench.simulation.point import PointState

_QUIET_SECONDS = 15
_MAX_LINES = 12


def _status(point: PointState) -> str:
    entry, counts = point.entry, point.measurement.counts
    noise = f"{'probing ' * point.is_probe}{entry.channel} {formatting.level(point.job.noise)}"
    state = point.outcome.error or f"{counts.frame_errors:,} of {counts.frames:,} frames failed"
    cut = ", cut short" * (point.stop == "error_free")
    return formatting.printable(f"{entry.label}, {noise}: {state}{cut}")


def _reported(points: Sequence[PointState]) -> list[PointState]:
    return [point for point in points if not point.is_probe]


def _running(points: Sequence[PointState]) -> list[PointState]:
    return [point for point in points if point.running and not point.stop][:_MAX_LINES]


def _clock(seconds: float) -> str:
    minutes, seconds = divmod(round(seconds), 60)
    hours, minutes = divmod(minutes, 60)
    return f"{hours}:{minutes:02}:{seconds:02}" if hours else f"{minutes}:{seconds:02}"


def _time_left(forecast: TimeEstimator, points: Sequence[PointState]) -> str:
    if not (seconds := forecast.seconds_left(points)):
        return ""
    searching = any(point.leads_on and not point.stop for point in points)
    return f"; {'at least' if searching else 'about'} {_clock(max(seconds, 1))} left"


class _Lines:
    """A line for each point that ends, and a sign of life if none has for a while."""

    def __init__(self) -> None:
        self._ended: set[PointState] = set()
        self._spoke, self._forecast = time.monotonic(), TimeEstimator()

    def __call__(self, points: Sequence[PointState]) -> None:
        left = _time_left(self._forecast, points)
        for point in (reported := _reported(points)):
            if point not in self._ended and point.stop:
                self._ended.add(point)
                self._say(f"[{len(self._ended)}/{len(reported)}] {_status(point)}{left}")
        if time.monotonic() - self._spoke > _QUIET_SECONDS:
            for point in _running(points):
                self._say(f"{_status(point)} so far{left}")

    def _say(self, line: str) -> None:
        print(line, file=sys.stderr, flush=True)
        self._spoke = time.monotonic()


class _Display:
    def __init__(self, live: Live) -> None:
        self._live, self._began, self._forecast = live, time.monotonic(), TimeEstimator()

    def __call__(self, points: Sequence[PointState]) -> None:
        reported = _reported(points)
        ended = sum(bool(point.stop) for point in reported)
        spent, left = _clock(time.monotonic() - self._began), _time_left(self._forecast, points)
        lines = [f" {ended} of {len(reported)} points in {spent}{left}"]
        lines += [f"  {_status(point)}" for point in _running(points)]
        bar = ProgressBar(len(reported) or 1, sum(point.progress for point in reported), width=40)
        self._live.update(Group(bar, *map(Text, lines)), refresh=True)


@contextlib.contextmanager
def show_progress() -> Iterator[ProgressCallback]:
    console = Console(stderr=True)
    if not console.is_interactive:
        yield _Lines()
        return
    with Live(console=console, auto_refresh=False, transient=True) as live:
        yield _Display(live)
