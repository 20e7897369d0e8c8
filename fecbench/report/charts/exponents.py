"""The figure of lines of constant Pareto exponent, over noise level and code rate."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from fecbench.analysis.work_tails import PARETO_RATES, theory_slope
from fecbench.report.charts.common import Chart, add_curve_to_legend, tooltip_heading
from fecbench.report.comparisons import ComparisonView
from fecbench.report.plotting.axes import AxisRange
from fecbench.report.plotting.panel import Line, Panel
from fecbench.report.plotting.styles import BLACK, GREY, SHANNON, LineStyle

# Each exponent, with its text, its meaning and the style of its line.
_EXPONENTS = {
    -1: (
        "\N{MINUS SIGN}1",
        "below it, a search in one direction has finite mean work",
        LineStyle(BLACK),
    ),
    -1 / 2: ("\N{MINUS SIGN}1/2", "the same for two directions", LineStyle(BLACK, dashes=(4, 1.5))),
    -1 / 4: ("\N{MINUS SIGN}1/4", "", LineStyle(GREY, width=1, dashes=(5, 2, 1, 2))),
    -1 / 8: ("\N{MINUS SIGN}1/8", "", LineStyle(GREY, width=1, dashes=(1, 1.5))),
    0: ("0", "the Shannon limit", SHANNON),
}


def _draw_measured_points(panel: Panel, comparison: ComparisonView) -> None:
    lines = []
    for curve in comparison.curves:
        pareto = comparison.pareto(curve)
        if pareto is None:
            continue
        levels = [point.noise for point in curve.measured]
        style = replace(curve.style, size=4, width=0)
        lines.append(Line(curve.tag, style, levels, [pareto.rate] * len(levels)))
        for point in curve.measured:
            exponent = theory_slope(pareto._replace(trees=1), comparison.bounds, point.noise)
            text = tooltip_heading(point) + (f"\nc = {exponent:.3f}" if exponent else "")
            panel.add_tooltip(curve.tag, point.noise, pareto.rate, text)
        add_curve_to_legend(panel, curve, "where it was measured")
    panel.add_curves(lines)


def _draw(comparison: ComparisonView, panel: Panel) -> None:
    noisiest = max(point.noise for curve in comparison.curves for point in curve.points)
    usual_end = 0.25 if comparison.bounds == "bsc" else 1.0
    end = min(1.0, max(usual_end, noisiest * 1.1))
    panel.set_axes(AxisRange(comparison.info.noise_label, 0, end), AxisRange("Code rate", 0, 1))
    levels = (end * np.linspace(0, 1, 100) ** 2).tolist()  # closer near 0, where lines are steep
    for index, (exponent, (text, meaning, style)) in enumerate(_EXPONENTS.items()):
        tag = f"{comparison.number}-exponent-{index}"
        rates = [PARETO_RATES[comparison.bounds](level, exponent) for level in levels]
        panel.add_line(Line(tag, style, levels, rates))
        panel.add_legend_entry(tag, style, f"c = {text}", meaning)
    _draw_measured_points(panel, comparison)


def charts(comparison: ComparisonView) -> Iterator[Chart]:
    """Yield the chart, if the theory of sequential decoding covers the comparison's channel."""
    if comparison.bounds in PARETO_RATES:
        caption = (
            "Theory. Along a line, the tail of a sequential decoder's work has one exponent c."
        )
        yield Chart("exponents", "Lines of constant exponent", caption, partial(_draw, comparison))
