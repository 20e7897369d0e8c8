"""The histograms of the decoder's work per frame."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from fecbench.analysis.formatting import format_count
from fecbench.analysis.point_rows import PointRow
from fecbench.analysis.work_tails import WorkDistribution
from fecbench.report.charts.common import (
    Chart,
    add_curve_to_legend,
    at_noise,
    points_with_work,
    spaced_indices,
    tooltip_heading,
)
from fecbench.report.comparisons import ComparisonView, CurveView
from fecbench.report.plotting.axes import AxisRange, padded
from fecbench.report.plotting.panel import Panel
from fecbench.report.plotting.styles import LineStyle

_MAX_HISTOGRAMS, _MAX_BARS = 8, 32
_FAILED_COLOUR = "#c9cdd2"


def _square(colour: str) -> LineStyle:
    return LineStyle(colour, "s", size=8, width=0)


def _axis_label(work_unit: str, power_of_ten: int) -> str:
    multiples = {0: "", 3: " (thousands)", 6: " (millions)"}
    multiple = multiples.get(power_of_ten, f" (units of 1e{power_of_ten})")
    return f"{work_unit[:1].upper()}{work_unit[1:]} per frame{multiple}"


def _draw(curve: CurveView, point: PointRow, panel: Panel) -> None:
    import seaborn as sns

    work = WorkDistribution.of(point.counts)
    largest = max(abs(work.edges[0]), abs(work.edges[-1])) or 1
    # The edges of the stored bins have seven bits, so a bar whose width is a power of two holds
    # whole bins.
    width = 2.0 ** math.ceil(math.log2(largest / _MAX_BARS))
    if (work.edges % 1 == 0).all():
        width = max(width, 1)
    bar_of_bin = np.ceil(work.edges / width).astype(int)
    first = min(int(bar_of_bin[0]) - 1, 0)
    decoded = np.bincount(bar_of_bin - first - 1, work.decoded)
    failed = np.bincount(bar_of_bin - first - 1, work.failed)
    frames = decoded + failed
    edges = (first + np.arange(len(frames) + 1)) * width

    power_of_ten = 3 * int(math.log10(largest) // 3) if largest >= 1e4 else 0
    scaled = edges / 10**power_of_ten
    centres = (scaled[1:] + scaled[:-1]) / 2
    panel.set_axes(
        AxisRange(_axis_label(curve.work_unit, power_of_ten), *padded(scaled)),
        AxisRange("Frames", 0, float(frames.max()) * 1.08),
    )
    # The decoded frames are drawn over all frames, so the failed ones show on top.
    for heights, colour in [(frames, _FAILED_COLOUR), (decoded, curve.style.colour)]:
        before = len(panel.axes.patches)
        sns.histplot(
            x=centres, weights=heights, bins=scaled.tolist(), color=colour, alpha=1,
            edgecolor="white", linewidth=0.5, ax=panel.axes,
        )  # fmt: skip
        for patch in panel.axes.patches[before:]:
            panel.tagged(curve.tag, patch)
    panel.axes.locator_params(axis="y", integer=True)
    add_curve_to_legend(panel, replace(curve, style=_square(curve.style.colour)), "decoded")
    if failed.any():
        panel.add_legend_entry("", _square(_FAILED_COLOUR), "Failed")
    for at in np.flatnonzero(frames):
        text = (
            f"{tooltip_heading(point)}\n"
            f"over {format_count(edges[at])} {curve.work_unit}, "
            f"up to {format_count(edges[at + 1])}\n"
            f"{decoded[at]:,.0f} decoded, {failed[at]:,.0f} failed"
        )
        panel.add_tooltip(curve.tag, centres[at], frames[at], text)


def charts(comparison: ComparisonView) -> Iterator[Chart]:
    """Yield a histogram for each point with work, or for a selection if there are many."""
    points = [(curve, point) for curve in comparison.curves for point in points_with_work(curve)]
    for number, at in enumerate(spaced_indices(len(points), _MAX_HISTOGRAMS), 1):
        curve, point = points[at]
        work = WorkDistribution.of(point.counts)
        caption = f"{work.decoded.sum():,} of {point.counts.frames:,} frames were decoded"
        if work.decoded.any():
            mean = float(f"{np.average(work.edges, weights=work.decoded):.2g}")
            caption += f", in about {format_count(mean)} {curve.work_unit} on average"
        title = f"Histogram of {curve.work_unit} {at_noise(point)}"
        yield Chart(f"histogram-{number}", title, f"{caption}.", partial(_draw, curve, point))
