"""The limits that are drawn behind the curves."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fecbench import limits
from fecbench.report.comparisons import Curve, Section
from fecbench.report.plotting.panel import Anchor, Line, Panel
from fecbench.report.plotting.styles import ACHIEVABLE, CONVERSE, INK, SHANNON, Look
from fecbench.results.records import PointInfo

_MOST_SIZES = 4  # beyond it, only the shortest code and the longest get bounds
_LONGEST = 2_000_000
_LEVELS = 60
_SIMILAR_LENGTHS = 1.25  # their bounds share a note


class _Bound(NamedTuple):
    label: str
    detail: str
    look: Look
    fer: Callable[[int, int, float], float]  # of n, k and the noise


def _normal(n: int, k: int, esn0: float) -> float:
    return limits.awgn_normal_approximation(n, k, esn0 - 10 * math.log10(k / n))


_CONVERSE = "Converse bound", "no code of that size is below", CONVERSE
_UNION = "Random-coding union bound", "some code is below", ACHIEVABLE
_BOUNDS = {
    "bsc": [_Bound(*_CONVERSE, limits.bsc_converse), _Bound(*_UNION, limits.bsc_rcu)],
    "bec": [_Bound(*_CONVERSE, limits.bec_converse), _Bound(*_UNION, limits.bec_rcu)],
    "awgn": [_Bound("Normal approximation", "of the best code; no bound", CONVERSE, _normal)],
}


def shannon_limits(section: Section) -> list[float]:
    """Without redundancy, the limit is no noise at all, and is left out."""
    entries = [curve.entry for curve in section.curves]
    return sorted(
        {
            e.shannon_limit
            for e in entries
            if e.shannon_limit is not None and e.k != e.n and math.isfinite(e.shannon_limit)
        }
    )


def draw_shannon(panel: Panel, section: Section) -> None:
    """A line for each rate, under one caption."""
    levels, (low, high) = shannon_limits(section), panel.axes.get_ylim()
    for level in levels:
        sharing = [curve for curve in section.curves if curve.entry.shannon_limit == level]
        # A line that belongs to one codec of several is hidden with it.
        own = len(levels) > 1 and len(sharing) == 1
        name, colour = (sharing[0].name, sharing[0].look.colour) if own else ("", INK)
        panel.line(Line(name, replace(SHANNON, colour=colour), [level, level], [low, high]), 1.2)
        told = f"Shannon limit at rate {sharing[0].row['rate']:.4f}: {level:.4f}"
        panel.spot(name, level, math.sqrt(low * high), told)
    if levels:
        left, right = panel.axes.get_xlim()
        on_right = levels[-1] - left > right - levels[0]
        panel.axes.annotate(
            "Shannon limit" + "s, one for each rate" * (len(levels) > 1),
            (levels[-1] if on_right else levels[0], 1), (3 if on_right else -3, 4),
            xycoords=("data", "axes fraction"), textcoords="offset points",
            ha="right" if on_right else "left", color=INK, fontsize=8,
        )  # fmt: skip


def _sizes(section: Section) -> list[tuple[PointInfo, str]]:
    """An entry of each size, shortest first, with the colour of its bounds."""
    curves: dict[tuple[int, int, int], list[Curve]] = {}
    for curve in section.curves:
        n, k, side_bits = curve.entry.n or 0, curve.entry.k or 0, curve.entry.side_bits
        if side_bits < k < n <= _LONGEST:
            curves.setdefault((n, k, side_bits), []).append(curve)
    groups = [curves[size] for size in sorted(curves)]
    sizes = [(first.entry, INK if others else first.look.colour) for first, *others in groups]
    return sizes if len(sizes) <= _MOST_SIZES else [sizes[0], sizes[-1]]


def _fer(bound: _Bound, entry: PointInfo, noise: float) -> float:
    """Side bits carry their share of the message for free, so the rest is what is bounded."""
    n, k = entry.n or 1, entry.k or 1
    if entry.channel in ("awgn", "awgn:snr=ebn0"):
        noise += 10 * math.log10(k / n)
    return bound.fer(n - entry.side_bits, k - entry.side_bits, noise)


def _falling(bound: _Bound, entry: PointInfo, ends: Sequence[float], floor: float) -> list[float]:
    """Levels of noise, closely spaced where the bound falls from 1 to the floor."""
    levels = np.linspace(ends[0], ends[1], _LEVELS // 2)
    rates = np.array([_fer(bound, entry, level) for level in levels])
    side = (rates > floor).astype(int) + (rates > 0.999)
    falling = np.flatnonzero((side[1:] != side[:-1]) | (side[1:] == 1))
    if not len(falling):
        return []
    return list(map(float, np.linspace(levels[falling[0]], levels[falling[-1] + 1], _LEVELS)))


def _draw_size(
    panel: Panel, bounds: Sequence[_Bound], entry: PointInfo, colour: str
) -> Line | None:
    """Returns the first of its bounds, if that shows."""
    floor, possible = panel.axes.get_ylim()[0], (-100, 100) if bounds[0].fer is _normal else (0, 1)
    levels = _falling(
        bounds[0], entry, np.clip(panel.axes.get_xlim(), *possible).tolist(), floor / 100
    )
    lines = []
    for index, bound in enumerate(bounds):
        rates = [max(_fer(bound, entry, level), floor / 1e3) for level in levels]
        if seen := [at for at, rate in enumerate(rates) if rate > floor]:
            name = f"{entry.section}-bound-{index}"
            lines.append(Line(name, replace(bound.look, colour=colour), levels, rates))
            panel.line(lines[-1], 1.2)
            panel.key(name, bound.look, bound.label, bound.detail)
            for at in seen[:: max(1, len(seen) // 4)]:
                told = f"FER {rates[at]:.2e} at {levels[at]:.4g}"
                panel.spot(
                    name, levels[at], rates[at], f"{bound.label}, n={entry.n}, k={entry.k}\n{told}"
                )
    return lines[0] if lines else None


def _name_lengths(panel: Panel, group: Sequence[tuple[int, Line]]) -> None:
    """Beside the outermost of these bounds, as low down as there is room."""
    (shortest, first), (longest, _) = group[0], group[-1]
    low, high = panel.axes.get_ylim()
    anchors = []
    for rate in np.geomspace(low, high, 16)[1:-3]:
        crossings = []
        for _, line in group:
            rates, levels = zip(*sorted(zip(np.log(line.y), line.x, strict=True)), strict=True)
            crossings.append(float(np.interp(np.log(rate), rates, levels, math.nan, math.nan)))
        if math.isfinite(sum(crossings)):
            anchors += [Anchor(min(crossings), rate, -1), Anchor(max(crossings), rate, 1)]
    text = f"n={shortest}" + f"\N{EN DASH}{longest}" * (longest > shortest)
    panel.note(first.name, text, anchors, INK if len(group) > 1 else first.look.colour, vital=False)


def draw_finite_length(panel: Panel, section: Section) -> None:
    """On a figure of FER, for the built-in channels."""
    groups: list[list[tuple[int, Line]]] = []
    if bounds := _BOUNDS.get(section.entry.channel.partition(":")[0]):
        for entry, colour in _sizes(section):
            if (line := _draw_size(panel, bounds, entry, colour)) and entry.n:
                if not groups or entry.n > _SIMILAR_LENGTHS * groups[-1][0][0]:
                    groups.append([])
                groups[-1].append((entry.n, line))
    for group in groups:
        _name_lengths(panel, group)
