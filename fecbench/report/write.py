"""Writes a report's files."""

import contextlib
import math
import time
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from fecbench._files import write_atomic
from fecbench.analysis import formatting
from fecbench.analysis.point_table import point_table, to_csv, work_table
from fecbench.analysis.threshold_table import threshold_table
from fecbench.report.comparisons import sections_of
from fecbench.report.figures import FILE_NAMES, Gallery
from fecbench.report.page import render
from fecbench.report.published_file import write_published
from fecbench.results.records import Results

PAGE_NAME = "index.html"


class Tables(NamedTuple):
    points: pd.DataFrame
    thresholds: pd.DataFrame  # empty unless they were searched for

    def problems(self) -> list[str]:
        """Return a message for each codec that failed or was skipped, and each failed search."""
        unresolved = formatting.unresolved(self.thresholds.to_dict("records"))
        return [*formatting.troubles(self.points), *unresolved]


def _remove_figures(folder: Path) -> None:
    """Those of an earlier report would pass for this one's."""
    with contextlib.suppress(OSError):
        for path in folder.iterdir():
            if FILE_NAMES.fullmatch(path.name):
                path.unlink()


def write_report(
    results: Results, folder: Path, figures: bool = True, seconds: float = math.inf
) -> Tables:
    """After so many seconds, the figures that remain are left out."""

    def write(name: str, data: bytes) -> None:
        remedy = "the results are stored, and `fecbench report --out` can write it elsewhere"
        write_atomic(folder / name, data, remedy)

    deadline = time.monotonic() + (seconds if figures else 0)
    tables = Tables(point_table(results.rows), threshold_table(results))
    write("results.csv", csv := to_csv(tables.points).encode())
    write("work.csv", to_csv(work_table(results.rows)).encode())
    if len(tables.thresholds):
        write("thresholds.csv", to_csv(tables.thresholds).encode())
    sections = sections_of(results, tables.points)
    write_published(sections, folder, write)
    gallery = Gallery(sections, deadline)
    write(PAGE_NAME, render(results.runs, sections, gallery, csv).encode())
    _remove_figures(folder / "figures")
    for name, data in gallery.files.items():
        write(f"figures/{name}", data)
    return tables
