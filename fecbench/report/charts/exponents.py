"""Lines of constant Pareto exponent, over noise and rate."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fecbench.analysis.work_tails import PARETO_RATES, theory_slope
from fecbench.report.charts.common import Chart, add_key, heading
from fecbench.report.comparisons import Section
from fecbench.report.plotting.axes import Scale
from fecbench.report.plotting.panel import Line, Panel
from fecbench.report.plotting.styles import INK, SHANNON, Look

_EXPONENTS = {
    "\N{MINUS SIGN}1": (
        -1,
        "below it, a search in one direction has finite mean work",
        Look("#1c2026"),
    ),
    "\N{MINUS SIGN}1/2": (-1 / 2, "the same for two directions", Look("#1c2026", dashes=(4, 1.5))),
    "\N{MINUS SIGN}1/4": (-1 / 4, "", Look(INK, width=1, dashes=(5, 2, 1, 2))),
    "\N{MINUS SIGN}1/8": (-1 / 8, "", Look(INK, width=1, dashes=(1, 1.5))),
    "0": (0, "the Shannon limit", SHANNON),
}


def charts(section: Section) -> Iterator[Chart]:
    """The theory of sequential decoding, and where the comparison's decoders were measured."""
    channel = section.entry.channel

    def draw(panel: Panel) -> None:
        noisiest = max(point.row["noise"] for curve in section.curves for point in curve.points)
        end = min(1.0, max(0.25 if channel == "bsc" else 1.0, noisiest * 1.1))
        panel.frame(Scale(section.entry.noise_label, 0, end), Scale("Code rate", 0, 1))
        levels = (end * np.linspace(0, 1, 100) ** 2).tolist()
        for index, (text, (exponent, meaning, look)) in enumerate(_EXPONENTS.items()):
            name = f"{section.number}-exponent-{index}"
            rates = [PARETO_RATES[channel](level, exponent) for level in levels]
            panel.line(Line(name, look, levels, rates))
            panel.key(name, look, f"c = {text}", meaning)
        lines = []
        for curve in section.curves:
            if pareto := section.pareto(curve):
                noise = [point.row["noise"] for point in curve.measured]
                look = replace(curve.look, size=4, width=0)
                lines.append(Line(curve.name, look, noise, [pareto.rate] * len(noise)))
                for point in curve.measured:
                    slope = theory_slope(pareto._replace(trees=1), channel, point.row["noise"])
                    told = f"\nc = {slope:.3f}" if slope else ""
                    panel.spot(
                        curve.name, point.row["noise"], pareto.rate, heading(point.row) + told
                    )
                add_key(panel, curve, "where it was measured")
        panel.curves(lines)

    if channel in PARETO_RATES:
        caption = (
            "Theory. Along a line, the tail of a sequential decoder's work has one exponent c."
        )
        yield Chart("exponents", "Lines of constant exponent", caption, draw)
