"""One pair of axes, with what the page needs to make it answer: its legend and its hover spots."""

import itertools
import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple, TypeVar

import matplotlib as mpl
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.path import Path
from matplotlib.transforms import Bbox

from fecbench.analysis import formatting
from fecbench.report.plotting.axes import Scale, log_ticks
from fecbench.report.plotting.font import FAMILY
from fecbench.report.plotting.styles import INK, Look

# In points, which at 72 dots an inch are also the figure's own pixels. A fixed frame is much
# quicker than a computed layout.
WIDTH, HEIGHT = 380, 280
FRAME = Bbox.from_extents(58, 38, WIDTH - 14, HEIGHT - 18)
TAG = "curve:"

_NOTE_SIZE, _NOTE_GAP = 8, 6
_BACKDROP = {"facecolor": "white", "edgecolor": "none", "alpha": 0.85, "pad": 0.5}
_ARROW = Path([(0, -0.28), (0, -1), (-0.16, -0.76), (0, -1), (0.16, -0.76)], [1, 2, 1, 2, 2])
_ARROW_LENGTH = 16

_A = TypeVar("_A", bound=Artist)


class Key(NamedTuple):
    """An entry of the legend. One without a name explains a mark, and hides nothing."""

    name: str
    look: Look
    label: str
    detail: str = ""


class Spot(NamedTuple):
    name: str
    x: float
    y: float
    text: str


class Anchor(NamedTuple):
    x: float
    y: float
    side: int  # 1 for words on its right, and -1 on its left


class Line(NamedTuple):
    name: str
    look: Look
    x: Sequence[float]
    y: Sequence[float]


@contextmanager
def theme() -> Iterator[None]:
    """Seaborn's look for the figures made inside, leaving the caller's own settings alone."""
    import seaborn as sns  # it takes seconds, which a report of tables alone need not spend

    with mpl.rc_context():
        mpl.rcdefaults()
        sns.set_style("whitegrid", {"grid.color": "#ebebeb", "font.sans-serif": [FAMILY]})
        mpl.rcParams.update(
            {
                "text.parse_math": False,  # a label is text, whatever dollar signs it holds
                "svg.fonttype": "none",
                "pdf.fonttype": 42,  # publishers refuse the default, Type 3
                "axes.formatter.useoffset": False,
                "axes.labelsize": 10,
                "xtick.labelsize": 9,
                "ytick.labelsize": 9,
                "lines.solid_capstyle": "butt",
            }
        )
        yield


def new_figure() -> Figure:
    figure = Figure(figsize=(WIDTH / 72, HEIGHT / 72), dpi=72)
    FigureCanvasAgg(figure)  # which can measure text without drawing the figure
    return figure


class Panel:
    """What belongs to a curve carries its name, so that the page can hide it all."""

    def __init__(self, figure: Figure) -> None:
        self.axes: Axes = figure.add_axes(FRAME.transformed(figure.transFigure.inverted()).bounds)
        self.keys: dict[Key, None] = {}
        self.spots: list[Spot] = []
        self._notes: list[Bbox] = []
        self._arrows: list[Path] = []

    def frame(self, x: Scale, y: Scale) -> None:
        axes = self.axes
        for axis, name, scale in ((axes.xaxis, "x", x), (axes.yaxis, "y", y)):
            kind = "linear" if scale.kind == "linear" else "log"
            axes.set(**{f"{name}scale": kind})
            axes.set(**{f"{name}lim": (scale.low, scale.high)})
            axis.set_label_text(formatting.shortened(scale.label, 48))
            if kind == "log":
                ticks = log_ticks(scale)
                axis.set_ticks(list(ticks), list(ticks.values()))
                axis.set_ticks([], minor=True)
            else:
                axes.locator_params(axis=name, nbins=8, steps=[1, 2, 5, 10])  # type: ignore[arg-type]
        axes.xaxis.set_label_coords(0.5, -21 / FRAME.height)
        axes.yaxis.set_label_coords(-43 / FRAME.width, 0.5)

    def tagged(self, name: str, artist: _A) -> _A:
        if name:
            artist.set_gid(TAG + name)
        return artist

    def key(self, name: str, look: Look, label: str, detail: str = "") -> None:
        self.keys[Key(name, look, label, detail)] = None

    def place(self, x: float, y: float) -> tuple[float, float]:
        """In points, from the figure's lower left corner."""
        across, up = self.axes.transData.transform((x, y))
        return float(across), float(up)

    def spot(self, name: str, x: float, y: float, text: str) -> None:
        """What hovering there tells."""
        if self.axes.bbox.padded(1).contains(*(place := self.place(x, y))):
            self.spots.append(Spot(name, *place, text))

    def curves(self, lines: Sequence[Line]) -> None:
        """The measured curves, above all else."""
        import seaborn as sns

        lines, before = [line for line in lines if len(line.x)], len(self.axes.lines)
        if not lines:
            return
        sns.lineplot(
            x=[x for line in lines for x in line.x],
            y=[y for line in lines for y in line.y],
            units=[index for index, line in enumerate(lines) for _ in line.x],
            estimator=None, sort=False, legend=False, ax=self.axes,
        )  # fmt: skip
        for line, drawn in zip(lines, self.axes.lines[before:], strict=True):
            self.tagged(line.name, drawn).set(**line.look.properties(), zorder=3, clip_on=False)

    def line(self, line: Line, layer: float = 1.5) -> Line2D:
        drawn = Line2D(line.x, line.y, **line.look.properties(), zorder=layer)
        self.axes.add_line(self.tagged(line.name, drawn))
        return drawn

    def band(self, line: Line, low: Sequence[float], high: Sequence[float]) -> None:
        if len(line.x) > 1:
            shade = self.axes.fill_between(
                line.x, low, high, color=line.look.colour, alpha=0.13, lw=0
            )
            self.tagged(line.name, shade).set_zorder(1.8)

    def bars(self, line: Line, low: Sequence[float], high: Sequence[float]) -> None:
        """An interval at each point of a line."""
        x = [value for at in line.x for value in (at, at, math.nan)]
        y = [value for ends in zip(low, high, strict=True) for value in (*ends, math.nan)]
        self.line(Line(line.name, Look(line.look.colour, width=0.8), x, y), 2)

    def upper_bounds(self, line: Line) -> None:
        """Hollow markers, each with an arrow down."""
        hollow = line._replace(look=line.look.bound)
        arrows = self.line(hollow, 2.5)
        arrows.set(marker=_ARROW, markersize=2 * _ARROW_LENGTH, markerfacecolor="none")
        self.line(hollow, 2.5)
        for across, up in map(self.place, line.x, line.y):
            self._arrows.append(Path([(across, up + 4), (across, up - _ARROW_LENGTH)]))

    def note(
        self, name: str, text: str, anchors: Sequence[Anchor], colour: str = INK, *, vital: bool
    ) -> None:
        """Words beside the first anchor with room. If none has any, vital ones cover a line."""
        width, height = 0.7 * _NOTE_SIZE * len(text), 1.2 * _NOTE_SIZE
        paths = self._arrows + [
            Path(self.axes.transData.transform(line.get_xydata()))
            for line in self.axes.lines
            if line.get_linewidth()
        ]
        free: list[tuple[int, int, Anchor, int, Bbox]] = []
        for rise, anchor in itertools.product(sorted(range(-12, 13, 3), key=abs), anchors):
            across, up = self.place(anchor.x, anchor.y)
            left = across + _NOTE_GAP if anchor.side > 0 else across - _NOTE_GAP - width
            box = Bbox.from_bounds(left, up + rise - height / 2, width, height)
            inside = all(self.axes.bbox.contains(*corner) for corner in box.get_points())
            if inside and not any(map(box.overlaps, self._notes)):
                crossed = sum(path.intersects_bbox(box, filled=False) for path in paths)
                free.append((crossed, len(free), anchor, rise, box))
                if not crossed:
                    break
        if free and (vital or not min(free)[0]):
            crossed, _, (x, y, side), rise, box = min(free)
            self._notes.append(box)
            words = self.axes.annotate(
                text, (x, y), (side * _NOTE_GAP, rise), textcoords="offset points", zorder=4,
                ha="left" if side > 0 else "right", va="center", color=colour, fontsize=_NOTE_SIZE,
                bbox=_BACKDROP if crossed else None, annotation_clip=False,
            )  # fmt: skip
            self.tagged(name, words)
