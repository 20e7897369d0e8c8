"""How each curve is drawn, in figures and in legends."""

import functools
import itertools
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

from markupsafe import Markup
from matplotlib.markers import MarkerStyle
from matplotlib.path import Path
from matplotlib.transforms import Affine2D

# Okabe and Ito's colours, which the colour-blind can tell apart, less their pale yellow. In grey,
# the markers tell curves apart: no two in a comparison of up to twenty have the same.
_COLOURS = ("#d55e00", "#0072b2", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#333333")
_SHAPES = ("o", "s", "D", "^", "P", "*", "v", "p", "<", ">")
_LARGER = {"*": 1.55, "P": 1.2, "p": 1.15, "D": 0.88, **dict.fromkeys("^v<>", 1.15)}
INK = "#5f6670"

Fill = Literal["full", "left", "none"]


@dataclass(frozen=True)
class Look:
    """Sizes are in points, and dashes in widths of the line."""

    colour: str
    marker: str = ""
    fill: Fill = "full"
    size: float = 6
    width: float = 1.5
    dashes: tuple[float, ...] = ()
    opacity: float = 1

    @property
    def bound(self) -> "Look":
        return replace(self, fill="none", width=0)

    @property
    def published(self) -> "Look":
        return replace(self, size=4, width=1.1, dashes=(4, 2), opacity=0.5)

    @property
    def extrapolated(self) -> "Look":
        return replace(self.published, marker="x", fill="full", size=5, dashes=(1, 2), opacity=0.7)

    @property
    def marker_size(self) -> float:
        return self.size * _LARGER.get(self.marker, 1)

    def properties(self) -> dict[str, Any]:
        """Of a matplotlib line."""
        return {
            "color": self.colour,
            "alpha": self.opacity,
            "linewidth": self.width,
            "linestyle": (0, self.dashes) if self.dashes else "-" if self.width else "none",
            "marker": self.marker,
            "markersize": self.marker_size,
            "fillstyle": "left" if self.fill == "left" else "full",
            "markerfacecolor": "white" if self.fill == "none" else self.colour,
            "markerfacecoloralt": "white",
            "markeredgecolor": self.colour,
            "markeredgewidth": 1,
        }


SHANNON = Look(INK, width=1, dashes=(7, 3), opacity=0.75)
CONVERSE = Look(INK, width=0.8, opacity=0.8)
ACHIEVABLE = Look(INK, width=0.8, dashes=(5, 2, 1, 2), opacity=0.8)
THEORY = Look("#1c2026", width=1, dashes=(3, 2))


def assign_looks(comparisons: Sequence[Sequence[str]]) -> dict[str, Look]:
    """One look for each label throughout, as unlike those that it is compared with as can be."""
    looks: dict[str, Look] = {}
    fills: tuple[Fill, ...] = ("full", "left")
    choices = [Look(c, shape, fill) for fill in fills for shape in _SHAPES for c in _COLOURS]
    for label in dict.fromkeys(itertools.chain(*comparisons)):
        beside = {other for labels in comparisons if label in labels for other in labels}
        near = [looks[other] for other in beside & looks.keys()]
        markers = Counter((look.marker, look.fill) for look in near)
        colours, taken = Counter(look.colour for look in near), Counter(looks.values())
        anywhere = Counter(part for look in looks.values() for part in (look.colour, look.marker))
        costs = [
            (
                markers[look.marker, look.fill],
                colours[look.colour],
                taken[look],
                look.fill != "full",
                look.colour == _COLOURS[-1],  # black is too like the limits to be used lightly
                anywhere[look.colour] + anywhere[look.marker],
            )
            for look in choices
        ]
        looks[label] = choices[costs.index(min(costs))]
    return looks


def _outline(look: Look, fill: Fill) -> str:
    marker = MarkerStyle(look.marker, fill)
    size = look.marker_size
    path = marker.get_path().transformed(marker.get_transform() + Affine2D().scale(size, -size))
    letters = {Path.MOVETO: "M", Path.LINETO: "L", Path.CURVE4: "C"}
    return "".join(
        letters[code] + " ".join(f"{value:.3g}" for value in points.round(2))
        if code in letters
        else "z"
        for points, code in path.iter_segments(simplify=False)
    )


@functools.cache
def swatch(look: Look) -> Markup:
    """A sample of the line and its marker, as inline SVG."""
    parts = []
    if look.width:
        dashes = " ".join(f"{dash * look.width:g}" for dash in look.dashes) or "none"
        parts.append(
            f'<path d="M-12 0H12" stroke-width="{look.width}" stroke-dasharray="{dashes}"/>'
        )
    if look.marker:
        face = look.colour if look.fill == "full" else "#fff"
        parts.append(f'<path d="{_outline(look, "full")}" fill="{face}"/>')
    if look.marker and look.fill == "left":
        parts.append(f'<path d="{_outline(look, "left")}" fill="{look.colour}"/>')
    return Markup(
        f'<svg class="swatch" viewBox="-12 -6 24 12" aria-hidden="true" stroke="{look.colour}" '
        f'opacity="{look.opacity}">{"".join(parts)}</svg>'
    )
