"""BER and FER against noise, with published curves and limits behind."""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial

from fecbench.analysis import formatting
from fecbench.report.charts import bounds
from fecbench.report.charts.common import Chart, against_noise
from fecbench.report.comparisons import Overlay, Section
from fecbench.report.plotting.axes import Scale, padded
from fecbench.report.plotting.panel import Line, Panel
from fecbench.report.plotting.styles import INK, Look
from fecbench.results.report_options import PublishedPoint

_NAMES = {"ber": "Bit error rate", "fer": "Frame error rate"}
_PUBLISHED_DECADES = 3  # how far below our own points the axis follows published ones
_PLAIN = Look(INK, "o")

_Published = Mapping[Overlay, Sequence[tuple[PublishedPoint, float]]]  # with the rate to draw


def _published(section: Section, measure: str) -> _Published:
    found = {
        overlay: [
            (point, rate) for point in overlay.curve.points if (rate := getattr(point, measure))
        ]
        for overlay in section.overlays
    }
    return {overlay: points for overlay, points in found.items() if points}


def _draw_published(
    panel: Panel, overlay: Overlay, points: Sequence[tuple[PublishedPoint, float]]
) -> None:
    """A stretch of line is dotted if either end was extrapolated, and ends at a bound."""
    name, looks = (
        overlay.name,
        {"measured": overlay.look.published, "extrapolated": overlay.look.extrapolated},
    )

    def stretch(pair: Sequence[tuple[PublishedPoint, float]]) -> str:
        return min(point.kind for point, _ in pair)  # bound, then extrapolated, then measured

    for kind, pairs in itertools.groupby(itertools.pairwise(points), stretch):
        first, *others = pairs
        run = [*first, *(end for _, end in others)]
        if kind in looks:
            x, y = [point.noise for point, _ in run], [rate for _, rate in run]
            panel.line(Line(name, replace(looks[kind], marker=""), x, y))
    for kind in dict.fromkeys(point.kind for point, _ in points):
        x = [point.noise for point, _ in points if point.kind == kind]
        y = [rate for point, rate in points if point.kind == kind]
        if kind in looks:
            panel.line(Line(name, replace(looks[kind], width=0, dashes=()), x, y))
        else:
            panel.upper_bounds(Line(name, replace(overlay.look.published, dashes=()), x, y))
    for point, rate in points:
        panel.spot(name, point.noise, rate, formatting.published(overlay.curve, point))


def _frame(
    section: Section, measure: str, rows: Sequence[formatting.Row], published: _Published
) -> tuple[Scale, Scale]:
    """Wide intervals may run off the bottom, but every marker and arrow of ours has room.

    Published curves may run off where they are far below ours, or beyond the limit.
    """
    own = min(row[measure] or row[f"{measure}_high"] for row in rows)
    rates = [[rate for _, rate in points] for points in published.values()]
    lowest = max(min([own, *itertools.chain(*rates)]), own / 10**_PUBLISHED_DECADES)
    low = max(min([lowest, *map(max, rates)]) ** 1.09 / 2, 1e-100)  # with room for an arrow
    sign = section.entry.scale.sign
    levels = [*(row["noise"] for row in rows), *bounds.shannon_limits(section)]
    noisiest, tops = max(sign * level for level in levels), [row[f"{measure}_high"] for row in rows]
    for points in published.values():
        inside = sorted((sign * point.noise, rate) for point, rate in points if rate >= low)
        inside = [point for point in inside if point[0] <= noisiest] or inside[:2]
        levels += [sign * level for level, _ in inside]
        tops += [rate for _, rate in inside]
    high = min(1.0, 10.0 ** math.ceil(math.log10(max(tops))))
    rate = Scale(_NAMES[measure], low, high * (high / low) ** 0.03, "rate")
    return Scale(section.entry.noise_label, *padded(levels)), rate


def _draw(section: Section, measure: str, published: _Published, panel: Panel) -> None:
    # A point that was cut short says less than its noisier neighbour.
    shown = {
        curve: [p.row for p in curve.measured if p.row["stop"] != "error_free"]
        or [p.row for p in curve.measured]
        for curve in section.curves
        if curve.measured
    }
    rows = list(itertools.chain(*shown.values()))
    panel.frame(*_frame(section, measure, rows, published))
    against_noise(panel, shown, measure)
    for overlay, points in published.items():
        _draw_published(panel, overlay, points)
        fitted = all(point.kind == "extrapolated" for point, _ in points)
        look = overlay.look.extrapolated if fitted else overlay.look.published
        panel.key(overlay.name, look, overlay.curve.label, "published")
    kinds = {point.kind for points in published.values() for point, _ in points}
    if "extrapolated" in kinds:
        panel.key("", _PLAIN.extrapolated, "Extrapolated by its authors")
    if "bound" in kinds or any(row[measure] == 0 for row in rows):
        panel.key("", _PLAIN.bound, "No error seen", "the rate lies below")
    bounds.draw_shannon(panel, section)
    if measure == "fer":
        bounds.draw_finite_length(panel, section)


def charts(measure: str, section: Section) -> Iterator[Chart]:
    published = _published(section, measure)
    caption = "Lower is better. Bars and bands are 95% intervals."
    sizes = {(curve.entry.n, curve.entry.k) for curve in section.curves}
    if len(sizes) > 1 and bounds.shannon_limits(section):
        caption += " A limit has its codec's colour, or is grey if shared."
    if sources := dict.fromkeys(overlay.curve.source for overlay in published):
        caption += f" Pale, broken lines are published values, from {'; '.join(sources)}."
    yield Chart(measure, _NAMES[measure], caption, partial(_draw, section, measure, published))
