"""Frames by the work that they took."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from fecbench.analysis import formatting
from fecbench.analysis.ranking import Point
from fecbench.report.charts.common import (
    Chart,
    add_key,
    heading,
    spread,
    with_work,
    work_of,
)
from fecbench.report.comparisons import Curve, Section
from fecbench.report.plotting.axes import Scale, padded
from fecbench.report.plotting.panel import Panel
from fecbench.report.plotting.styles import Look

_MOST_HISTOGRAMS, _MOST_BARS = 8, 32
_LOST = "#c9cdd2"


def _draw_histogram(curve: Curve, point: Point, panel: Panel) -> None:
    import seaborn as sns

    work = work_of(point)
    # The stored bins have edges of seven bits, so bars as wide as a power of two split none.
    reach = max(abs(work.edges[0]), abs(work.edges[-1])) or 1
    width = 2.0 ** math.ceil(math.log2(reach / _MOST_BARS))
    width = max(width, 1) if (work.edges % 1 == 0).all() else width
    bars = np.ceil(work.edges / width).astype(int)
    first = min(int(bars[0]) - 1, 0)
    decoded, lost = (np.bincount(bars - first - 1, frames) for frames in (work.decoded, work.lost))
    power = 3 * int(math.log10(reach) // 3) if reach >= 1e4 else 0
    edges = (first + np.arange(len(lost) + 1)) * width
    scaled = edges / 10**power
    unit = curve.unit[:1].upper() + curve.unit[1:]
    size = {0: "", 3: " (thousands)", 6: " (millions)"}.get(power, f" (units of 1e{power})")
    tallest = float((decoded + lost).max())
    panel.frame(
        Scale(f"{unit} per frame{size}", *padded(scaled)), Scale("Frames", 0, tallest * 1.08)
    )
    for heights, colour in [(decoded + lost, _LOST), (decoded, curve.look.colour)]:
        before = len(panel.axes.patches)
        sns.histplot(
            x=(scaled[1:] + scaled[:-1]) / 2, weights=heights, bins=scaled.tolist(), color=colour,
            alpha=1, edgecolor="white", linewidth=0.5, ax=panel.axes,
        )  # fmt: skip
        for patch in panel.axes.patches[before:]:
            panel.tagged(curve.name, patch)
    panel.axes.locator_params(axis="y", integer=True)
    add_key(panel, replace(curve, look=Look(curve.look.colour, "s", size=8, width=0)), "decoded")
    if lost.any():
        panel.key("", Look(_LOST, "s", size=8, width=0), "Failed")
    for at in np.flatnonzero(decoded + lost):
        low, high = map(formatting.whole, edges[at : at + 2])
        span = f"over {low} {curve.unit}, up to {high}"
        text = f"{heading(point.row)}\n{span}\n{decoded[at]:,.0f} decoded, {lost[at]:,.0f} failed"
        panel.spot(curve.name, (scaled[at] + scaled[at + 1]) / 2, decoded[at] + lost[at], text)


def charts(section: Section) -> Iterator[Chart]:
    shown = [(curve, point) for curve in section.curves for point in with_work(curve)]
    for number, at in enumerate(spread(len(shown), _MOST_HISTOGRAMS), 1):
        (curve, point), work = shown[at], work_of(shown[at][1])
        caption = f"{work.decoded.sum():,} of {point.row['frames']:,} frames were decoded"
        if work.decoded.any():
            mean = float(f"{np.average(work.edges, weights=work.decoded):.2g}")
            caption += f", in about {formatting.whole(mean)} {curve.unit} on average"
        title = f"Histogram of {curve.unit} at {formatting.at_noise(point.row)}"
        yield Chart(
            f"histogram-{number}", title, f"{caption}.", partial(_draw_histogram, curve, point)
        )
