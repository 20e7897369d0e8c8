"""The survival curve of work, with the slope that theory gives its tail."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from fecbench.analysis import formatting
from fecbench.analysis.intervals import fer_interval
from fecbench.analysis.ranking import Point
from fecbench.analysis.work_tails import tail_slope, theory_slope
from fecbench.report.charts.common import (
    Chart,
    add_key,
    heading,
    spread,
    with_work,
    work_of,
    working_points,
)
from fecbench.report.comparisons import Curve, Section
from fecbench.report.plotting.axes import Scale, padded
from fecbench.report.plotting.panel import Anchor, Line, Panel
from fecbench.report.plotting.styles import THEORY

_MOST_LEVELS, _MOST_UNITS = 9, 4
_CURVE_POINTS, _MARKERS = 80, 5


def _survivors(point: Point) -> tuple[list[float], list[int]]:
    """Limits on the work, and the frames that each would lose, while there are any."""
    work = work_of(point)
    edges, lost = (values[work.survivors > 0] for values in (work.edges, work.survivors))
    # Half are spaced by frames and half by work, so that neither the head nor the tail is coarse.
    kept = spread(len(edges), _CURVE_POINTS // 2)
    if len(edges):
        shares = np.geomspace(lost[0], lost[-1], _CURVE_POINTS // 2)
        kept = sorted({*kept, *np.searchsorted(-lost, -shares).clip(0, len(lost) - 1).tolist()})
    return edges[kept].tolist(), lost[kept].tolist()


def _draw_theory(panel: Panel, section: Section, curve: Curve, point: Point, end: float) -> None:
    pareto, fit = section.pareto(curve), tail_slope(work_of(point))
    slope = pareto and theory_slope(pareto, section.entry.channel, point.row["noise"])
    if fit and slope:
        name, shares = (
            f"{section.number}-theory",
            [fit.share, fit.share * (end / fit.start) ** slope],
        )
        panel.line(Line(name, THEORY, [fit.start, end], shares), 3.5)
        panel.key(name, THEORY, "Slope in theory", "drawn from where the tail begins")


def _draw_survival(section: Section, shown: Sequence[tuple[Curve, Point]], panel: Panel) -> None:
    alone = len({curve for curve, _ in shown}) == 1 < len(shown)
    found = [_survivors(point) for _, point in shown]
    least, most = min(edges[0] for edges, _ in found), max(edges[-1] for edges, _ in found)
    label = f"Limit on {shown[0][0].unit}"
    if least > 0 and most > 30 * least:
        limit = Scale(label, least / 1.3, most * (most / least) ** (0.2 if alone else 0.04), "log")
    else:
        limit = Scale(label, *padded([least, most + (most - least) * 0.15 * alone]))
    rarest = min(lost[-1] / p.row["frames"] for (_, p), (_, lost) in zip(shown, found, strict=True))
    floor = rarest**1.08 / 1.5
    panel.frame(limit, Scale("Share of frames failed or not done", floor, 1.25, "rate"))
    lines = []
    for (curve, point), (edges, lost) in zip(shown, found, strict=True):
        frames, level = point.row["frames"], formatting.level(point.row["noise"])
        shares = [count / frames for count in lost]
        lines.append(line := Line(curve.name, replace(curve.look, marker=""), edges, shares))
        panel.band(line, *zip(*(fer_interval(count, frames) for count in lost), strict=True))
        marked = spread(len(edges), _MARKERS)[-1 if alone else 0 :]
        marks = [edges[at] for at in marked], [shares[at] for at in marked]
        panel.line(Line(curve.name, replace(curve.look, width=0), *marks), 3.2)
        for at in spread(len(edges), 3 * _MARKERS - 2):
            told = f"{lost[at]:,} of {frames:,} frames failed, or were not done"
            within = f"within {formatting.whole(edges[at])} {curve.unit}"
            panel.spot(curve.name, edges[at], shares[at], f"{heading(point.row)}\n{told}\n{within}")
        add_key(panel, curve, "at the noise beside each line" if alone else f"at {level}")
        if limit.kind == "log":
            _draw_theory(panel, section, curve, point, edges[-1])
    panel.curves(lines)
    for line, (_, point) in zip(lines, shown, strict=True) if alone else []:
        ends = [Anchor(line.x[-1], line.y[-1], side) for side in (1, -1)]
        panel.note(line.name, formatting.level(point.row["noise"]), ends, vital=True)


def charts(section: Section) -> Iterator[Chart]:
    """A chart for each unit of work: one codec at all its levels, or several at one level each."""
    by_unit: dict[str, list[Curve]] = {}
    for curve in filter(with_work, section.curves):
        by_unit.setdefault(curve.unit, []).append(curve)
    for number, (unit, curves) in enumerate(list(by_unit.items())[:_MOST_UNITS], 1):
        caption = f"The FER of a decoder that gives up at a given number of {unit}"
        if len(curves) == 1:
            levels = with_work(curves[0])
            shown = [(curves[0], levels[at]) for at in spread(len(levels), _MOST_LEVELS)]
        else:
            points, where = working_points(section, curves)
            shown, caption = list(points.items()), f"{caption}, {where}"
        shown = [(curve, point) for curve, point in shown if work_of(point).survivors.any()]
        if any(len(work_of(point).edges) > 1 for _, point in shown):  # or all frames cost the same
            name, draw = (
                "survival" + f"-{number}" * (number > 1),
                partial(_draw_survival, section, shown),
            )
            yield Chart(name, f"Survival curve of {unit}", f"{caption}.", draw)
