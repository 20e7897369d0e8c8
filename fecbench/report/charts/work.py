"""The work that frames take: its survival curve, its histogram, and the theory of its tail."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import seaborn as sns

from fecbench.report.charts.common import Chart, add_key, at_noise, heading, working_points
from fecbench.report.looks import INK, SHANNON, THEORY, Look
from fecbench.report.panel import Anchor, Line, Panel, Scale, padded
from fecbench.report.sections import Curve, Section
from fecbench.results import wording
from fecbench.results.intervals import fer_interval
from fecbench.results.standings import Point
from fecbench.results.tails import PARETO_RATES, Work, tail_slope, theory_slope

_MOST_LEVELS, _MOST_HISTOGRAMS, _MOST_UNITS = 9, 8, 4
_CURVE_POINTS, _MARKERS, _MOST_BARS = 80, 5, 32
_LOST = "#c9cdd2"
_EXPONENTS = {
    "\N{MINUS SIGN}1": (-1, "below it, one tree's mean work is finite", Look("#1c2026")),
    "\N{MINUS SIGN}1/2": (-1 / 2, "the same for two trees", Look("#1c2026", dashes=(4, 1.5))),
    "\N{MINUS SIGN}1/4": (-1 / 4, "", Look(INK, width=1, dashes=(5, 2, 1, 2))),
    "\N{MINUS SIGN}1/8": (-1 / 8, "", Look(INK, width=1, dashes=(1, 1.5))),
    "0": (0, "the Shannon limit", SHANNON),
}


def _work(point: Point) -> Work:
    return Work.of(point.result.measurement.counts)


def _with_work(curve: Curve) -> list[Point]:
    return [point for point in curve.measured if math.isfinite(point.row["work_max"])]


def _unit(curve: Curve) -> str:
    return curve.entry.work_unit or "work"


def _spread(count: int, most: int) -> list[int]:
    """Evenly spaced indices, with the first and the last."""
    return sorted(set(np.linspace(0, count - 1, min(count, most)).round().astype(int).tolist()))


def _survivors(point: Point) -> tuple[list[float], list[int]]:
    """Limits on the work, and the frames that each would lose, while there are any."""
    work = _work(point)
    edges, lost = (values[work.survivors > 0] for values in (work.edges, work.survivors))
    # Half are spaced by frames and half by work, so that neither the head nor the tail is coarse.
    kept = _spread(len(edges), _CURVE_POINTS // 2)
    if len(edges):
        shares = np.geomspace(lost[0], lost[-1], _CURVE_POINTS // 2)
        kept = sorted({*kept, *np.searchsorted(-lost, -shares).clip(0, len(lost) - 1).tolist()})
    return edges[kept].tolist(), lost[kept].tolist()


def _draw_theory(panel: Panel, section: Section, curve: Curve, point: Point, end: float) -> None:
    pareto, fit = section.pareto(curve), tail_slope(_work(point))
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
    label = f"Limit on {_unit(shown[0][0])}"
    if least > 0 and most > 30 * least:
        limit = Scale(label, least / 1.3, most * (most / least) ** (0.2 if alone else 0.04), "log")
    else:
        limit = Scale(label, *padded([least, most + (most - least) * 0.15 * alone]))
    rarest = min(lost[-1] / p.row["frames"] for (_, p), (_, lost) in zip(shown, found, strict=True))
    floor = rarest**1.08 / 1.5
    panel.frame(limit, Scale("Share of frames lost or not done", floor, 1.25, "rate"))
    lines = []
    for (curve, point), (edges, lost) in zip(shown, found, strict=True):
        frames, level = point.row["frames"], wording.level(point.row["noise"])
        shares = [count / frames for count in lost]
        lines.append(line := Line(curve.name, replace(curve.look, marker=""), edges, shares))
        panel.band(line, *zip(*(fer_interval(count, frames) for count in lost), strict=True))
        marked = _spread(len(edges), _MARKERS)[-1 if alone else 0 :]
        marks = [edges[at] for at in marked], [shares[at] for at in marked]
        panel.line(Line(curve.name, replace(curve.look, width=0), *marks), 3.2)
        for at in _spread(len(edges), 3 * _MARKERS - 2):
            told = f"{lost[at]:,} of {frames:,} frames lost, or not done"
            within = f"within {wording.whole(edges[at])} {_unit(curve)}"
            panel.spot(curve.name, edges[at], shares[at], f"{heading(point.row)}\n{told}\n{within}")
        add_key(panel, curve, "at the noise beside each line" if alone else f"at {level}")
        if limit.kind == "log":
            _draw_theory(panel, section, curve, point, edges[-1])
    panel.curves(lines)
    for line, (_, point) in zip(lines, shown, strict=True) if alone else []:
        ends = [Anchor(line.x[-1], line.y[-1], side) for side in (1, -1)]
        panel.note(line.name, wording.level(point.row["noise"]), ends)


def survival(section: Section) -> Iterator[Chart]:
    """A chart for each unit of work: one codec at all its levels, or several at one level each."""
    by_unit: dict[str, list[Curve]] = {}
    for curve in filter(_with_work, section.curves):
        by_unit.setdefault(_unit(curve), []).append(curve)
    for number, (unit, curves) in enumerate(list(by_unit.items())[:_MOST_UNITS], 1):
        caption = f"The FER of a decoder that gives up after so many {unit}"
        if len(curves) == 1:
            levels = _with_work(curves[0])
            shown = [(curves[0], levels[at]) for at in _spread(len(levels), _MOST_LEVELS)]
        else:
            points, where = working_points(section, curves)
            shown, caption = list(points.items()), f"{caption}, {where}"
        shown = [(curve, point) for curve, point in shown if _work(point).survivors.any()]
        if any(len(_work(point).edges) > 1 for _, point in shown):  # or all frames cost the same
            name, draw = (
                "survival" + f"-{number}" * (number > 1),
                partial(_draw_survival, section, shown),
            )
            yield Chart(name, f"Survival curve of {unit}", f"{caption}.", draw)


def _draw_histogram(curve: Curve, point: Point, panel: Panel) -> None:
    work = _work(point)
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
    unit = _unit(curve)[:1].upper() + _unit(curve)[1:]
    size = {0: "", 3: " (thousands)", 6: " (millions)"}.get(power, f" (units of 1e{power})")
    tallest = float((decoded + lost).max())
    panel.frame(Scale(f"{unit} a frame{size}", *padded(scaled)), Scale("Frames", 0, tallest * 1.08))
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
        panel.key("", Look(_LOST, "s", size=8, width=0), "Lost")
    for at in np.flatnonzero(decoded + lost):
        span = (
            f"over {wording.whole(edges[at])} {_unit(curve)}, up to {wording.whole(edges[at + 1])}"
        )
        text = f"{heading(point.row)}\n{span}\n{decoded[at]:,.0f} decoded, {lost[at]:,.0f} lost"
        panel.spot(curve.name, (scaled[at] + scaled[at + 1]) / 2, decoded[at] + lost[at], text)


def histograms(section: Section) -> Iterator[Chart]:
    shown = [(curve, point) for curve in section.curves for point in _with_work(curve)]
    for number, at in enumerate(_spread(len(shown), _MOST_HISTOGRAMS), 1):
        (curve, point), work = shown[at], _work(shown[at][1])
        caption = f"{work.decoded.sum():,} of {point.row['frames']:,} frames were decoded"
        if work.decoded.any():
            mean = float(f"{np.average(work.edges, weights=work.decoded):.2g}")
            caption += f", in about {wording.whole(mean)} {_unit(curve)} on average"
        title = f"Histogram of {_unit(curve)} at {at_noise(point.row)}"
        yield Chart(
            f"histogram-{number}", title, f"{caption}.", partial(_draw_histogram, curve, point)
        )


def exponents(section: Section) -> Iterator[Chart]:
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
