"""Puts the page together."""

import math
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd

from fecbench.report import figures
from fecbench.report.hurry import Overdue, time_limit
from fecbench.results import wording
from fecbench.results.records import Run

_TEMPLATES = jinja2.Environment(
    loader=jinja2.FileSystemLoader(Path(__file__).parent),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_FIGURES = {
    "Bit error rate against noise": figures.error_figure,
    "Throughput against noise": figures.speed_figure,
}


def _cautions(points: pd.DataFrame) -> list[str]:
    """What makes a comparison less than even."""
    rates, lengths = points["rate"], points["n"]
    checks = {
        f"Rates differ, from {rates.min():.3f} to {rates.max():.3f}: a lower rate survives more "
        "noise.": rates.max() > 1.05 * rates.min(),
        f"Lengths differ, from {lengths.min():,} to {lengths.max():,} bits: a longer code can "
        "survive more noise.": lengths.max() > 1.25 * lengths.min(),
        "An aided codec is handed some bits undamaged.": points["aided"].any(),
    }
    return [caution for caution, applies in checks.items() if applies]


def _distinct(column: "pd.Series[str]") -> list[str]:
    return [text for text in column.unique() if text]


def _section(
    rows: pd.DataFrame, thresholds: pd.DataFrame, styles: figures.Styles, deadline: float
) -> dict[str, Any]:
    number, points, drawn = rows["section"].iloc[0], wording.attempted(rows), []
    thresholds = thresholds[(thresholds["section"] == number) & thresholds["k"].notna()]
    warnings = wording.troubles(rows) + (_cautions(points) if len(points) else [])
    warnings += wording.machine_warning(rows) + wording.omissions(rows)
    warnings += wording.unresolved(thresholds)
    if (rows["stop"] == "unfinished").any():
        warnings.append("The run did not finish. Run it again to carry on.")
    if points["ber"].notna().any():
        try:
            with time_limit(deadline - time.monotonic()):
                for description, draw in _FIGURES.items():
                    drawn.append((description, draw(points, styles, f"{description} {number}")))
        except Overdue:
            warnings.append("Figures were left out, to stop at once. `fecbench report` draws them.")
    return {
        "number": number,
        "title": rows["comparison"].iloc[0],
        "noise_label": rows["noise_label"].iloc[0],
        "figures": drawn,
        "thresholds": thresholds.to_dict("records"),
        "curves": [curve.to_dict("records") for _, curve in points.groupby("label", sort=False)],
        "warnings": warnings,
    }


def render(
    runs: Sequence[Run], table: pd.DataFrame, thresholds: pd.DataFrame, deadline: float
) -> str:
    """Figures that are not drawn by the deadline, on the monotonic clock, are left out."""
    styles = figures.assign_styles(table)
    swatches = {label: figures.swatch(style) for label, style in styles.items()}
    sections = [rows for _, rows in table.groupby("section")]
    return _TEMPLATES.get_template("page.html").render(
        title=" and ".join(dict.fromkeys(run.title for run in runs)),
        started=max(run.started for run in runs),
        runs=runs,
        sections=[_section(rows, thresholds, styles, deadline) for rows in sections],
        swatches=swatches,
        machines=_distinct(table["machine"]),
        software=_distinct(table["software"]),
        frames=int(table["frames"].sum()),
        wording=wording,
        finite=math.isfinite,
    )
