"""Draws the figures of a report: first for the page, and then as files."""

import re
import time
from collections.abc import Sequence
from typing import NamedTuple

from markupsafe import Markup
from matplotlib.figure import Figure

from fecbench.report.charts import KINDS, Chart, charts_of
from fecbench.report.comparisons import Section
from fecbench.report.hurry import Overdue, time_limit
from fecbench.report.plotting import export
from fecbench.report.plotting.font import small_font
from fecbench.report.plotting.panel import Key, Panel, new_figure, theme

# The names that files of figures can have. Any other file in their folder is the user's.
FILE_NAMES = re.compile(rf"(overview|\d+-({'|'.join(KINDS)})(-\d+)?)\.({'|'.join(export.FORMATS)})")


class Plate(NamedTuple):
    """A figure as the page shows it."""

    title: str
    caption: str
    svg: Markup
    keys: Sequence[Key]


def _drawn(figure: Figure, chart: Chart) -> Panel:
    chart.draw(panel := Panel(figure))
    return panel


class Gallery:
    """Figures that are not drawn by the deadline, on the monotonic clock, are left out.

    Attributes:
        plates: Those of each section.
        overview: The first of each section that asks for it.
        files: PDF and PNG, by their names.
        complete: Whether the page has all its figures.
    """

    def __init__(self, sections: Sequence[Section], deadline: float) -> None:
        self.plates: dict[Section, list[Plate]] = {section: [] for section in sections}
        self.overview: list[Plate] = []
        self.files: dict[str, bytes] = {}
        self.complete = False
        if deadline <= time.monotonic():
            return
        # Outside the time limit, so that the caller's settings are put back whenever it rings.
        with theme():
            try:
                with time_limit(deadline - time.monotonic()):
                    self._draw({section: charts_of(section) for section in sections})
            except Overdue:
                return

    def _for_page(self, chart: Chart, title: str, name: str) -> tuple[Plate, Figure, Panel]:
        panel = _drawn(figure := new_figure(), chart)
        svg = export.inline_svg(figure, panel, name)
        return Plate(title, chart.caption, svg, list(panel.keys)), figure, panel

    def _draw(self, charts: dict[Section, list[Chart]]) -> None:
        sheets = []
        for section, chart in ((s, chart) for s, own in charts.items() for chart in own):
            name = f"{section.number}-{chart.name}"
            plate, figure, panel = self._for_page(chart, chart.title, name)
            self.plates[section].append(plate)
            sheets.append((name, figure, [([section.title, chart.title], panel)]))
        leading = [(s, charts[s][0]) for s in charts if s.brief.overview and charts[s]]
        for section, chart in leading:
            self.overview.append(self._for_page(chart, section.title, f"0-{section.number}")[0])
        self.complete = True
        if leading:
            figure = new_figure()
            sheets.append(
                ("overview", figure, [([s.title], _drawn(figure, c)) for s, c in leading])
            )
        if sheets:
            with small_font() as font:
                for name, figure, panels in sheets:
                    for kind, data in export.printed(figure, panels, font).items():
                        self.files[f"{name}.{kind}"] = data
