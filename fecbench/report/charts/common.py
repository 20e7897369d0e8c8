"""What the kinds of figure share."""

import itertools
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fecbench.analysis import formatting
from fecbench.analysis.ranking import Point
from fecbench.analysis.work_tails import Work
from fecbench.report.comparisons import Curve, Section
from fecbench.report.plotting.panel import Line, Panel
from fecbench.report.plotting.styles import Look


class Chart(NamedTuple):
    """A figure that is yet to be drawn."""

    name: str  # part of its files' names
    title: str
    caption: str
    draw: Callable[[Panel], None]


def add_key(panel: Panel, curve: Curve, remark: str = "") -> None:
    row = curve.row
    facts = [f"rate {row['rate']:.3f}", "aided" * bool(row["aided"]), remark]
    panel.key(curve.name, curve.look, curve.label, ", ".join(filter(None, facts)))


def working_points(section: Section, curves: Sequence[Curve]) -> tuple[dict[Curve, Point], str]:
    """One point of each curve, and words for where. A level at which all work is the fairest."""
    target = section.targets[0]
    usable = [{p.row["noise"]: p for p in c.measured if 0 < p.row["fer"] <= 0.5} for c in curves]

    def distance(level: float) -> float:
        return sum(abs(math.log(own[level].row[target.measure] / target.rate)) for own in usable)

    if shared := sorted(set.intersection(*map(set, usable))):
        level = min(shared, key=distance)
        where = f"at {formatting.at_noise(usable[0][level].row)}"
        return {curve: own[level] for curve, own in zip(curves, usable, strict=True)}, where
    nearest = {curve: point for curve in curves if (point := section.standing(curve).nearest)}
    if len({point.row["noise"] for point in nearest.values()}) == 1:
        return nearest, f"at {formatting.at_noise(next(iter(nearest.values())).row)}"
    return (
        nearest,
        f"each at its own noise, nearest to {formatting.target(section.fields[0][0].row)}",
    )


def heading(row: formatting.Row) -> str:
    """The first line of what hovering tells."""
    return f"{row['label']}, {formatting.at_noise(row)}"


def counts(row: formatting.Row) -> str:
    """What hovering over a point tells."""
    lost = f"{row['frame_errors']:,} of {row['frames']:,} frames failed"
    rates = (
        f"{x.upper()} {formatting.rate(row, x)} {formatting.interval(row, x)}"
        for x in ("fer", "ber")
    )
    speed = f"{formatting.amount(row['decode_mbps'])} Mb/s"
    return "\n".join([heading(row), f"{lost}, {row['bit_errors']:,} bit errors", *rates, speed])


def _nested(shown: Mapping[Curve, Sequence[formatting.Row]], column: str) -> dict[Curve, Look]:
    """A curve that later ones would cover gets larger markers, so that each shows as a ring."""
    places = {
        curve: {row["noise"]: row[column] or row[f"{column}_high"] for row in rows}
        for curve, rows in shown.items()
    }
    covers = dict.fromkeys(shown, 0)
    for below, above in itertools.combinations(shown, 2):
        own, other = places[below], places[above]
        hidden = sum(math.isclose(y, other.get(x, 0), rel_tol=0.05) for x, y in own.items())
        covers[below] += hidden >= 0.75 * len(own)
    return {c: replace(c.look, size=c.look.size + 3.5 * min(n, 3)) for c, n in covers.items()}


def against_noise(
    panel: Panel, shown: Mapping[Curve, Sequence[formatting.Row]], column: str
) -> None:
    """A column with its interval. Where it is 0 the line breaks, and its upper end is a bound."""
    lines = []
    for curve, look in _nested(shown, column).items():
        for positive, group in itertools.groupby(shown[curve], lambda row: row[column] > 0):
            rows = list(group)
            noise, values, low, high = (
                [row[name] for row in rows]
                for name in ("noise", column, f"{column}_low", f"{column}_high")
            )
            line = Line(curve.name, look, noise, values if positive else high)
            if positive:
                lines.append(line)
                panel.band(line, low, high)
                panel.bars(line, low, high)
            else:
                panel.upper_bounds(line)
            for row, y in zip(rows, line.y, strict=True):
                panel.spot(curve.name, row["noise"], y, counts(row))
        add_key(panel, curve)
    panel.curves(lines)


def work_of(point: Point) -> Work:
    return Work.of(point.result.measurement.counts)


def with_work(curve: Curve) -> list[Point]:
    return [point for point in curve.measured if math.isfinite(point.row["work_max"])]


def spread(count: int, most: int) -> list[int]:
    """Evenly spaced indices, with the first and the last."""
    return sorted(set(np.linspace(0, count - 1, min(count, most)).round().astype(int).tolist()))
