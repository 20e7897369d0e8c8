"""From drawn panels to inline SVG for the page, and to PDF and PNG with a title and a legend."""

import io
import re
import textwrap
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib as mpl
from markupsafe import Markup
from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.text import Text
from matplotlib.transforms import Bbox

from fecbench.analysis import formatting
from fecbench.report.plotting.font import LETTERS
from fecbench.report.plotting.panel import FRAME, HEIGHT, TAG, WIDTH, Key, Panel

FORMATS: dict[str, dict[str, Any]] = {
    "pdf": {"metadata": {"CreationDate": None}},
    "png": {"pil_kwargs": {"compress_level": 3}},
}

_DOTS_AN_INCH = 200
_COLUMNS = 2
_LEGEND_LETTERS = 84  # that fit across a panel
_SPOT = Markup(
    '<circle class="spot" data-curve="{}" cx="{:.1f}" cy="{:.1f}" r="6"><title>{}</title></circle>'
)


@contextmanager
def _any_letters() -> Iterator[None]:
    """A letter that the font lacks is a box in a PDF or PNG. The browser has more fonts."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield


def inline_svg(figure: Figure, panel: Panel, salt: str) -> Markup:
    """The salt keeps one figure's ids apart from another's on the same page."""
    text, blank = io.StringIO(), dict.fromkeys(("Creator", "Date", "Format", "Type"))
    with _any_letters(), mpl.rc_context({"svg.hashsalt": salt}):
        figure.savefig(text, format="svg", metadata=blank, transparent=True)
    # Text cannot hold a "<", so these patterns meet only matplotlib's own tags.
    body = re.search(r"<svg[^>]*>(.*)</svg>", text.getvalue(), re.DOTALL)
    assert body
    svg = re.sub(r"<style.*?</style>", "", body[1], count=1, flags=re.DOTALL)
    svg = re.sub(rf'<g id="{TAG}', '<g data-curve="', svg)
    svg = re.sub(r'<g id="[^"]*"', "<g", svg)
    svg = re.sub(r"<(?:path|use) [^>]*>", lambda tag: _compact(tag[0]), svg)
    svg = re.sub(r">\s+<", "><", svg)
    spots = "".join(_SPOT.format(s.name, s.x, HEIGHT - s.y, s.text) for s in panel.spots)
    return Markup(f'<svg viewBox="0 0 {WIDTH} {HEIGHT}">{svg}{spots}</svg>')


def _compact(tag: str) -> str:
    return re.sub(r"(\.\d\d)\d+", r"\1", " ".join(tag.split()))


def _wrapped(text: str, letters: int) -> str:
    return textwrap.fill(formatting.printable(text), letters, max_lines=4, placeholder=" ...")


def _entry(key: Key) -> str:
    return f"{key.label} ({key.detail})" if key.detail else key.label


def _set_font(artist: Artist, font: Path) -> None:
    for text in artist.findobj(Text):
        if LETTERS.issuperset(text.get_text()):
            text.get_fontproperties().set_file(font)


def _legend_height(panel: Panel, font: Path) -> float:
    """Adds the legend below a panel."""
    entries = [_entry(key) for key in panel.keys]
    columns = 2 if sorted(map(len, entries))[len(entries) // 2] < 0.6 * _LEGEND_LETTERS else 1
    legend = panel.axes.legend(
        [Line2D([], [], **key.look.properties()) for key in panel.keys],
        ["-"] * len(entries),  # matplotlib would drop a label that starts with an underscore
        loc="upper center", ncols=columns, fontsize=7, frameon=False, handlelength=2.6,
        bbox_to_anchor=((WIDTH / 2 - FRAME.x0) / FRAME.width, -FRAME.y0 / FRAME.height),
        borderaxespad=0, columnspacing=1.2,
    )  # fmt: skip
    for text, entry in zip(legend.get_texts(), entries, strict=True):
        text.set_text(_wrapped(entry, _LEGEND_LETTERS // columns - 2))
    _set_font(legend, font)
    return legend.get_window_extent().height


def printed(
    figure: Figure, panels: Sequence[tuple[list[str], Panel]], font: Path
) -> dict[str, bytes]:
    """The panels of a figure, two abreast under their titles, in each of the formats."""
    top, files = float(HEIGHT), {}
    with _any_letters():
        for first in range(0, len(panels), _COLUMNS):
            row = [
                ("\n".join(_wrapped(line, 54) for line in title), panel)
                for title, panel in panels[first : first + _COLUMNS]
            ]
            top -= 8 + 12 * max(title.count("\n") + 1 for title, _ in row)
            for column, (title, panel) in enumerate(row):
                frame = FRAME.translated(column * WIDTH, top - HEIGHT)
                panel.axes.set_position(frame.transformed(figure.transFigure.inverted()))
                panel.axes.set_title(title, fontsize=10, y=1, pad=20)
            top -= HEIGHT + max(_legend_height(panel, font) for _, panel in row) + 4
        sheet = Bbox.from_extents(0, top / 72, min(len(panels), _COLUMNS) * WIDTH / 72, HEIGHT / 72)
        _set_font(figure, font)
        for name in FORMATS:
            data = io.BytesIO()
            figure.savefig(data, format=name, dpi=_DOTS_AN_INCH, bbox_inches=sheet, **FORMATS[name])
            files[name] = data.getvalue()
    return files
