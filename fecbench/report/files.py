"""Writes a report's files."""

import math
import time
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from fecbench._files import write_whole
from fecbench.report.page import render
from fecbench.results.records import Results
from fecbench.results.table import point_table, to_csv, work_table
from fecbench.results.thresholds import threshold_table

PAGE_NAME = "index.html"


class Tables(NamedTuple):
    points: pd.DataFrame
    thresholds: pd.DataFrame  # empty unless they were searched for


def write_report(results: Results, folder: Path, seconds: float = math.inf) -> Tables:
    """After so many seconds, the figures that remain are left out."""

    def write(name: str, text: str) -> None:
        remedy = "the results are stored, and `fecbench report --out` can write it elsewhere"
        write_whole(folder / name, text.encode(), remedy)

    deadline = time.monotonic() + seconds
    tables = Tables(point_table(results.rows), threshold_table(results))
    write("results.csv", to_csv(tables.points))
    write("work.csv", to_csv(work_table(results.rows)))
    if len(tables.thresholds):
        write("thresholds.csv", to_csv(tables.thresholds))
    write(PAGE_NAME, render(results.runs, *tables, deadline))
    return tables
