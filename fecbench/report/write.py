"""Writes the files of a report."""

import contextlib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import pandas as pd

from fecbench._files import write_atomic
from fecbench.analysis.csv_text import to_csv
from fecbench.analysis.messages import failure_messages, unresolved_messages
from fecbench.analysis.point_rows import PointRow, point_rows
from fecbench.analysis.point_table import point_table, work_table
from fecbench.analysis.threshold_rows import ThresholdRow, threshold_rows
from fecbench.analysis.threshold_table import threshold_table
from fecbench.report.comparisons import comparison_views
from fecbench.report.figures import FILE_NAMES, draw_figures
from fecbench.report.page import render_page
from fecbench.report.published_file import write_published
from fecbench.results.records import Results

PAGE_NAME = "index.html"


@dataclass(frozen=True)
class Tables:
    """The results as typed rows, and as the DataFrames that users get."""

    point_rows: Sequence[PointRow]
    threshold_rows: Sequence[ThresholdRow]  # empty unless a run searched for thresholds

    @cached_property
    def points(self) -> pd.DataFrame:
        return point_table(self.point_rows)

    @cached_property
    def thresholds(self) -> pd.DataFrame:
        return threshold_table(self.threshold_rows)

    def problems(self) -> list[str]:
        """Return a message for each codec that failed or was skipped, and each failed search."""
        return [*failure_messages(self.point_rows), *unresolved_messages(self.threshold_rows)]


def _remove_old_figures(folder: Path) -> None:
    """Remove the figures of an earlier report, which would be mistaken for this report's."""
    with contextlib.suppress(OSError):
        for path in folder.iterdir():
            if FILE_NAMES.fullmatch(path.name):
                path.unlink()


def write_report(results: Results, folder: Path, figures: bool = True) -> Tables:
    """Write the CSV files, the page and the figures, and return the tables.

    Args:
        results: One run, or several that have been combined.
        folder: Where to write. It is created if necessary.
        figures: Whether to draw the figures, which takes most of the time. Without them, the page
            has only its findings and tables, and names the command that draws.
    """

    def write(name: str, data: bytes) -> None:
        remedy = "the results are stored, and `fecbench report --out` can write it elsewhere"
        write_atomic(folder / name, data, remedy)

    points = point_rows(results.rows)
    tables = Tables(points, threshold_rows(points, results.targets))
    csv = to_csv(tables.points).encode()
    write("results.csv", csv)
    write("work.csv", to_csv(work_table(points)).encode())
    if tables.threshold_rows:
        write("thresholds.csv", to_csv(tables.thresholds).encode())
    comparisons = comparison_views(results, points)
    write_published(comparisons, folder, write)

    drawn = draw_figures(comparisons) if figures else None
    write(PAGE_NAME, render_page(results.runs, comparisons, drawn, csv).encode())
    _remove_old_figures(folder / "figures")
    if drawn:
        for name, data in drawn.files.items():
            write(f"figures/{name}", data)
    return tables
