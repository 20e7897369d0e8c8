"""Progress on standard error: a live display on a terminal, plain lines anywhere else."""

import contextlib
import sys
import time
from collections.abc import Iterator, Sequence

from rich.console import Console, Group
from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.text import Text

from fecbench.results import wording
from fecbench.simulation.loop import Watcher
from fecbench.simulation.point import Point
from fecbench.simulation.workers import cores

_REDRAW_SECONDS = 0.25
_QUIET_SECONDS = 15
_MAX_LINES = 12


def _status(point: Point) -> str:
    entry, counts = point.plan.entry, point.measurement.counts
    place = f"{entry.label}, {entry.channel} {wording.level(entry.noise)}"
    return (
        f"{place}: {point.error or f'{counts.frame_errors:,} of {counts.frames:,} frames failed'}"
    )


def _running(points: Sequence[Point]) -> list[Point]:
    return [point for point in points if point.running and not point.stop][:_MAX_LINES]


class _Lines:
    """A line for each point that ends, and a sign of life if none has for a while."""

    def __init__(self) -> None:
        self._ended: set[Point] = set()
        self._spoke = time.monotonic()

    def __call__(self, points: Sequence[Point]) -> None:
        for point in points:
            if point not in self._ended and point.stop:
                self._ended.add(point)
                self._say(f"[{len(self._ended)}/{len(points)}] {_status(point)}")
        if time.monotonic() - self._spoke > _QUIET_SECONDS:
            for point in _running(points):
                self._say(f"{_status(point)} so far")

    def _say(self, line: str) -> None:
        print(line, file=sys.stderr, flush=True)
        self._spoke = time.monotonic()


class _Display:
    def __init__(self, live: Live) -> None:
        self._live, self._began, self._drawn = live, time.monotonic(), 0.0

    def __call__(self, points: Sequence[Point]) -> None:
        ended = sum(bool(point.stop) for point in points)
        if time.monotonic() - self._drawn < _REDRAW_SECONDS and ended < len(points):
            return
        self._drawn = time.monotonic()
        minutes, seconds = divmod(int(self._drawn - self._began), 60)
        lines = [f" {ended} of {len(points)} points, {minutes}:{seconds:02}"]
        lines += [f"  {_status(point)}" for point in _running(points)]
        bar = ProgressBar(len(points), sum(point.progress for point in points), width=40)
        self._live.update(Group(bar, *map(Text, lines)), refresh=True)


@contextlib.contextmanager
def show_progress(workers: int) -> Iterator[Watcher]:
    if workers > cores():
        print(f"{workers} workers share {cores()} cores, so speeds will be low.", file=sys.stderr)
    console = Console(stderr=True)
    if not console.is_interactive:
        yield _Lines()
        return
    with Live(console=console, auto_refresh=False, transient=True) as live:
        yield _Display(live)
