"""The figures, as SVG to put inline. No text of a user's is drawn in them."""

import functools
import io
import math
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass

import matplotlib as mpl
import pandas as pd
import seaborn as sns
from markupsafe import Markup
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

# Okabe and Ito's colours, which the colour-blind can tell apart, less their pale yellow. The lists'
# lengths share no factor, so that a pairing takes long to repeat.
_COLOURS = ("#d55e00", "#0072b2", "#56b4e9", "#cc79a7", "#009e73", "#e69f00", "#333333")
_MARKERS = ("o", "s", "D", "P", "^", "X", "p", "*")
_INK = "#555555"


@dataclass(frozen=True)
class Style:
    colour: str
    marker: str


Styles = Mapping[str, Style]


def assign_styles(table: pd.DataFrame) -> Styles:
    """A codec keeps its look throughout the page."""
    return {
        label: Style(_COLOURS[index % len(_COLOURS)], _MARKERS[index % len(_MARKERS)])
        for index, label in enumerate(table["label"].unique())
    }


@contextmanager
def _theme(name: str) -> Iterator[None]:
    """Seaborn's look for the figures made inside, leaving the caller's own settings alone."""
    with mpl.rc_context():
        mpl.rcdefaults()
        look = {"grid.color": "#e6e6e6", "font.sans-serif": ["DejaVu Sans"]}
        # The salt keeps one figure's internal ids apart from another's on the same page.
        mpl.rcParams.update(
            {"svg.fonttype": "none", "svg.hashsalt": name, "text.parse_math": False}
        )
        with sns.axes_style("whitegrid", look):
            yield


def _svg(figure: Figure) -> Markup:
    text = io.StringIO()
    blank = dict.fromkeys(("Creator", "Date", "Format", "Type"))
    figure.savefig(text, format="svg", metadata=blank, transparent=True)
    svg = text.getvalue()
    svg = re.sub(r'<g id="[^"]*"', "<g", svg[svg.index("<svg") :])
    svg = re.sub(r' xmlns(:xlink)?="[^"]*"', "", svg)
    return Markup(re.sub(r">\s+<", "><", svg))


def _panel(points: pd.DataFrame, ylabel: str, low: float, high: float) -> tuple[Figure, Axes]:
    """Empty axes, whose scale runs in whole decades from below `low` to above `high`."""
    figure = Figure(figsize=(5.4, 4.1))
    axes = figure.add_axes((0.145, 0.125, 0.815, 0.815), yscale="log")  # quicker than a layout
    axes.set_ylim(10.0 ** math.floor(math.log10(low)), 10.0 ** math.ceil(math.log10(high)))
    axes.yaxis.set_major_locator(LogLocator(numticks=12))
    axes.set(xlabel=points["noise_label"].iloc[0], ylabel=ylabel)
    # Both panels span the same noise, limits included, so that they can be read across.
    span = [x for x in [*points["noise"], *points["shannon_limit"]] if math.isfinite(x)]
    margin = (max(span) - min(span)) * 0.05 or abs(span[0]) * 0.1 or 0.1
    axes.set_xlim(min(span) - margin, max(span) + margin)
    axes.yaxis.set_minor_formatter(NullFormatter())
    return figure, axes


def _curve(axes: Axes, points: pd.DataFrame, column: str, style: Style) -> None:
    """Measured values with their intervals. The line breaks at a point that has none."""
    measured = points[column] > 0
    for _, run in points[measured].groupby((~measured).cumsum()[measured]):
        axes.vlines(run["noise"], run[f"{column}_low"], run[f"{column}_high"], style.colour, lw=1)
        axes.fill_between(
            run["noise"], run[f"{column}_low"], run[f"{column}_high"],
            color=style.colour, alpha=0.13, linewidth=0,
        )  # fmt: skip
        sns.lineplot(
            x=run["noise"].to_numpy(), y=run[column].to_numpy(), estimator=None, ax=axes,
            color=style.colour, marker=style.marker, markersize=7, markeredgewidth=0.4,
        )  # fmt: skip


def _upper_bounds(axes: Axes, points: pd.DataFrame, style: Style) -> None:
    # One that was cut short says less than its noisier neighbour.
    clean = points[(points["ber"] == 0) & (points["stop"] != "error_free")]
    for x, y in zip(clean["noise"], clean["ber_high"], strict=True):
        arrow = {"arrowstyle": "<-", "color": style.colour, "shrinkA": 0, "shrinkB": 3}
        axes.annotate("", (x, y), (0, -18), textcoords="offset points", arrowprops=arrow)
        axes.plot(x, y, marker=style.marker, color=style.colour, markerfacecolor="white")


def _shannon_limits(axes: Axes, points: pd.DataFrame, styles: Styles) -> None:
    """A line for each rate, in its codec's colour unless several share it, under one caption."""
    limits = sorted({limit for limit in points["shannon_limit"] if math.isfinite(limit)})
    for limit in limits:
        first, *others = points["label"][points["shannon_limit"] == limit].unique()
        colour = _INK if others else styles[first].colour
        axes.axvline(limit, color=colour, linestyle=(0, (4, 3)), linewidth=1)
    if limits:
        left, right = axes.get_xlim()
        on_right = limits[-1] - left > right - limits[0]
        axes.annotate(
            "Shannon limit", (limits[-1] if on_right else limits[0], 1), (0, 4),
            xycoords=("data", "axes fraction"), textcoords="offset points",
            horizontalalignment="right" if on_right else "left", color=_INK, fontsize=9,
        )  # fmt: skip


def _power_of_ten(value: float, _: int) -> str:
    raised = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
    exponent = round(math.log10(value))
    return "10" + str(exponent).translate(raised) if exponent else "1"


def error_figure(points: pd.DataFrame, styles: Styles, name: str) -> Markup:
    with _theme(name):
        # Wide intervals may run off the bottom, but every marker and arrow has room.
        lowest = points["ber"].where(points["ber"] > 0, points["ber_high"] / 2).min()
        highest = min(1, points["ber_high"].max() * 1.1)
        figure, axes = _panel(points, "Bit error rate", lowest / 2, highest)
        for label, curve in points.groupby("label", sort=False):
            _curve(axes, curve, "ber", styles[str(label)])
            _upper_bounds(axes, curve, styles[str(label)])
        _shannon_limits(axes, points, styles)
        axes.yaxis.set_major_formatter(FuncFormatter(_power_of_ten))
        return _svg(figure)


def speed_figure(points: pd.DataFrame, styles: Styles, name: str) -> Markup:
    with _theme(name):
        low, high = points["decode_mbps"].min() / 1.2, points["decode_mbps"].max() * 1.2
        figure, axes = _panel(points, "Decoder throughput (Mb/s, one core)", low, high)
        for label, curve in points.groupby("label", sort=False):
            _curve(axes, curve, "decode_mbps", styles[str(label)])
        _shannon_limits(axes, points, styles)
        axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,g}"))
        return _svg(figure)


@functools.cache
def swatch(style: Style) -> Markup:
    """A sample of a codec's line, for legends."""
    with _theme("swatch"):
        figure = Figure(figsize=(0.36, 0.15))
        axes = figure.add_axes((0, 0, 1, 1))
        axes.plot(
            [0, 1, 2], [0, 0, 0], color=style.colour, marker=style.marker, markevery=[1],
            markersize=7, markeredgewidth=0, clip_on=False,
        )  # fmt: skip
        axes.set_axis_off()
        return _svg(figure)
