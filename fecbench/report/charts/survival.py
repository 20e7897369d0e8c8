"""The survival curve (CCDF) of the decoder's work, with the slope that theory gives its tail."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from fecbench.analysis.formatting import format_count, format_noise
from fecbench.analysis.intervals import error_rate
from fecbench.analysis.point_rows import PointRow
from fecbench.analysis.work_tails import WorkDistribution, fit_tail, theory_slope
from fecbench.report.charts.common import (
    Chart,
    add_curve_to_legend,
    operating_points,
    points_with_work,
    spaced_indices,
    tooltip_heading,
)
from fecbench.report.comparisons import ComparisonView, CurveView
from fecbench.report.plotting.axes import AxisRange, padded
from fecbench.report.plotting.panel import LabelPosition, Line, Panel
from fecbench.report.plotting.styles import THEORY
from fecbench.results.records import Counts

_MAX_NOISE_LEVELS, _MAX_WORK_UNITS = 9, 4
_VERTICES, _MARKERS = 80, 5  # of each line


class _Survival(NamedTuple):
    """The survival curve of one point: the frame errors that each limit on the work would give."""

    curve: CurveView
    point: PointRow
    work: WorkDistribution
    limits: list[float]
    errors: list[int]


def _survival(curve: CurveView, point: PointRow) -> _Survival:
    """Return the vertices of a point's survival curve, up to the last that has frame errors."""
    work = WorkDistribution.of(point.counts)
    has_errors = work.errors_at_limit > 0
    limits, errors = work.edges[has_errors], work.errors_at_limit[has_errors]
    # Half the vertices are spaced by work and half by errors, so that head and tail are smooth.
    kept = spaced_indices(len(limits), _VERTICES // 2)
    if len(limits):
        heights = np.geomspace(errors[0], errors[-1], _VERTICES // 2)
        by_errors = np.searchsorted(-errors, -heights).clip(0, len(errors) - 1)
        kept = sorted({*kept, *by_errors.tolist()})
    return _Survival(curve, point, work, limits[kept].tolist(), errors[kept].tolist())


def _axis_ranges(shown: Sequence[_Survival], has_labels: bool) -> tuple[AxisRange, AxisRange]:
    """Return the x and y axes. If the lines have labels, there is room for them on the right."""
    least, most = min(x.limits[0] for x in shown), max(x.limits[-1] for x in shown)
    label = f"Limit on {shown[0].curve.work_unit}"
    if least > 0 and most > 30 * least:
        margin = (most / least) ** (0.2 if has_labels else 0.04)
        x_axis = AxisRange(label, least / 1.3, most * margin, "log")
    else:
        margin = (most - least) * 0.15 if has_labels else 0
        x_axis = AxisRange(label, *padded([least, most + margin]))
    lowest = min(x.errors[-1] / x.point.counts.frames for x in shown)
    return x_axis, AxisRange("Share of frames failed or not done", lowest**1.08 / 1.5, 1.25, "rate")


def _draw_theory(panel: Panel, comparison: ComparisonView, survival: _Survival) -> None:
    pareto, fit = comparison.pareto(survival.curve), fit_tail(survival.work)
    slope = theory_slope(pareto, comparison.bounds, survival.point.noise) if pareto else None
    if fit and slope:
        tag, end = f"{comparison.number}-theory", survival.limits[-1]
        shares = [fit.share, fit.share * (end / fit.start) ** slope]
        panel.add_line(Line(tag, THEORY, [fit.start, end], shares), zorder=3.5)
        panel.add_legend_entry(tag, THEORY, "Slope in theory", "drawn from where the tail begins")


def _prepare_line(panel: Panel, survival: _Survival, has_labels: bool) -> Line:
    """Draw a survival curve's band, markers and tooltips, and return its line to be drawn."""
    curve, point, _, limits, errors = survival
    frames = point.counts.frames
    fers = [error_rate(Counts(frames=frames, frame_errors=count), "fer") for count in errors]
    line = Line(curve.tag, replace(curve.style, marker=""), limits, [fer.value for fer in fers])
    panel.add_band(line, [fer.low for fer in fers], [fer.high for fer in fers])
    marked = [len(limits) - 1] if has_labels else spaced_indices(len(limits), _MARKERS)
    x, y = [line.x[at] for at in marked], [line.y[at] for at in marked]
    panel.add_line(Line(curve.tag, replace(curve.style, width=0), x, y), zorder=3.2)
    for at in spaced_indices(len(limits), 3 * _MARKERS - 2):
        text = (
            f"{tooltip_heading(point)}\n"
            f"{errors[at]:,} of {frames:,} frames failed, or were not done\n"
            f"within {format_count(limits[at])} {curve.work_unit}"
        )
        panel.add_tooltip(curve.tag, line.x[at], line.y[at], text)
    where = "the noise beside each line" if has_labels else format_noise(point.noise)
    add_curve_to_legend(panel, curve, f"at {where}")
    return line


def _draw(comparison: ComparisonView, shown: Sequence[_Survival], panel: Panel) -> None:
    # The lines of one codec share a style, so each is labelled with its noise level.
    has_labels = len(shown) > 1 and len({survival.curve for survival in shown}) == 1
    x_axis, y_axis = _axis_ranges(shown, has_labels)
    panel.set_axes(x_axis, y_axis)
    lines = []
    for survival in shown:
        lines.append(_prepare_line(panel, survival, has_labels))
        if x_axis.kind == "log":
            _draw_theory(panel, comparison, survival)
    panel.add_curves(lines)
    if has_labels:
        for line, survival in zip(lines, shown, strict=True):
            positions = [LabelPosition(line.x[-1], line.y[-1], side) for side in (1, -1)]
            panel.add_label(line.tag, format_noise(survival.point.noise), positions, required=True)


def charts(comparison: ComparisonView) -> Iterator[Chart]:
    """Yield a chart for each unit of work: one codec at many noise levels, or several at one."""
    by_unit: dict[str, list[CurveView]] = {}
    for curve in filter(points_with_work, comparison.curves):
        by_unit.setdefault(curve.work_unit, []).append(curve)
    for number, (unit, curves) in enumerate(list(by_unit.items())[:_MAX_WORK_UNITS], 1):
        caption = f"The FER of a decoder that gives up at a given number of {unit}"
        if len(curves) == 1:
            points = points_with_work(curves[0])
            indices = spaced_indices(len(points), _MAX_NOISE_LEVELS)
            survivals = [_survival(curves[0], points[at]) for at in indices]
        else:
            chosen, where = operating_points(comparison, curves)
            survivals = [_survival(curve, point) for curve, point in chosen.items()]
            caption += f", {where}"
        shown = [survival for survival in survivals if survival.errors]
        if any(len(survival.work.edges) > 1 for survival in shown):  # else all frames cost the same
            name = f"survival-{number}" if number > 1 else "survival"
            draw = partial(_draw, comparison, shown)
            yield Chart(name, f"Survival curve of {unit}", f"{caption}.", draw)
