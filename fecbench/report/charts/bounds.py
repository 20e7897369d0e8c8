"""The limits that are drawn behind the curves."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from fecbench import limits
from fecbench.report.looks import ACHIEVABLE, CONVERSE, INK, SHANNON, Look
from fecbench.report.panel import Line, Panel
from fecbench.report.sections import Section
from fecbench.results.records import Entry

_MOST_SIZES = 4  # beyond it, only the shortest code and the longest get bounds
_LONGEST = 2_000_000
_LEVELS = 60


class _Bound(NamedTuple):
    label: str
    detail: str
    look: Look
    fer: Callable[[int, int, float], float]  # of n, k and the noise


def _normal(n: int, k: int, esn0: float) -> float:
    return limits.awgn_normal_approximation(n, k, esn0 - 10 * math.log10(k / n))


_CONVERSE = "Converse bound", "no code is below", CONVERSE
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
        panel.line(Line("", SHANNON, [level, level], [low, high]), 1.2)
        rate = next(c.row["rate"] for c in section.curves if c.entry.shannon_limit == level)
        panel.spot(
            "", level, math.sqrt(low * high), f"Shannon limit at rate {rate:.4f}: {level:.4f}"
        )
    if levels:
        left, right = panel.axes.get_xlim()
        on_right = levels[-1] - left > right - levels[0]
        panel.axes.annotate(
            "Shannon limit" + "s, one for each rate" * (len(levels) > 1),
            (levels[-1] if on_right else levels[0], 1), (3 if on_right else -3, 4),
            xycoords=("data", "axes fraction"), textcoords="offset points",
            ha="right" if on_right else "left", color=INK, fontsize=8,
        )  # fmt: skip


def _sizes(section: Section) -> list[Entry]:
    entries = {(e.n or 0, e.k or 0, e.side_bits): e for e in (c.entry for c in section.curves)}
    sizes = [entries[n, k, side] for n, k, side in sorted(entries) if side < k < n <= _LONGEST]
    return sizes if len(sizes) <= _MOST_SIZES else [sizes[0], sizes[-1]]


def bound_fer(bound: _Bound, entry: Entry, noise: float) -> float:
    """Side bits carry their share of the message for free, so the rest is what is bounded."""
    n, k = entry.n or 1, entry.k or 1
    if entry.channel in ("awgn", "awgn:snr=ebn0"):
        noise += 10 * math.log10(k / n)
    return bound.fer(n - entry.side_bits, k - entry.side_bits, noise)


def _visible(bound: _Bound, entry: Entry, ends: Sequence[float], floor: float) -> list[float]:
    """Levels of noise, closely spaced where the bound falls from 1 to the floor."""
    levels = np.linspace(ends[0], ends[1], _LEVELS // 2)
    rates = np.array([bound_fer(bound, entry, level) for level in levels])
    side = (rates > floor).astype(int) + (rates > 0.999)
    falling = np.flatnonzero((side[1:] != side[:-1]) | (side[1:] == 1))
    if not len(falling):
        return []
    return np.linspace(levels[falling[0]], levels[falling[-1] + 1], _LEVELS).tolist()  # type: ignore[no-any-return]


def draw_finite_length(panel: Panel, section: Section) -> None:
    """On a figure of FER, for the built-in channels. Bounds that nearly meet share a note."""
    bounds = _BOUNDS.get(section.entry.channel.partition(":")[0], [])
    floor, possible = panel.axes.get_ylim()[0], (0, 1) if len(bounds) > 1 else (-100, 100)
    ends = np.clip(panel.axes.get_xlim(), *possible).tolist()
    feet: list[tuple[float, float, int]] = []
    for entry in _sizes(section) if bounds else []:
        levels = _visible(bounds[0], entry, ends, floor / 100)
        rates = [[max(bound_fer(b, entry, level), floor / 1e3) for level in levels] for b in bounds]
        seen = sorted((rate, at) for at, rate in enumerate(rates[0]) if rate > 2 * floor)
        for bound, line in zip(bounds, rates, strict=True) if seen else []:
            name = f"{section.number}-bound-{bounds.index(bound)}"
            panel.line(Line(name, bound.look, levels, line), 1.2)
            panel.key(name, bound.look, bound.label, bound.detail)
            for _, at in seen[:: max(1, len(seen) // 4)]:
                title = f"{bound.label}, n={entry.n}, k={entry.k}"
                panel.spot(
                    name, levels[at], line[at], f"{title}\nFER {line[at]:.2e} at {levels[at]:.4g}"
                )
        if seen:
            feet.append((levels[seen[0][1]], 2 * floor, entry.n or 0))
    _name_lengths(panel, f"{section.number}-bound-0", feet)


def _name_lengths(panel: Panel, name: str, feet: Sequence[tuple[float, float, int]]) -> None:
    groups: list[list[tuple[float, float, int]]] = []
    for foot in sorted(feet):
        if not groups or panel.place(*foot[:2])[0] - panel.place(*groups[-1][-1][:2])[0] > 25:
            groups.append([])
        groups[-1].append(foot)
    for group in groups:
        lengths = sorted({n for *_, n in group})
        text = f"n={lengths[0]}" + f"\N{EN DASH}{lengths[-1]}" * (len(lengths) > 1)
        panel.note(name, *group[-1][:2], text)
