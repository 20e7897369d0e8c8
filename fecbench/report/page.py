"""Puts the page together, and writes the files."""

import math
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd

from fecbench._errors import InputError
from fecbench.report import figures
from fecbench.results import wording
from fecbench.results.store import Store
from fecbench.results.table import load_table, to_csv

PAGE_NAME = "index.html"

_TEMPLATES = jinja2.Environment(
    loader=jinja2.FileSystemLoader(Path(__file__).parent),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)


def _cautions(points: pd.DataFrame) -> list[str]:
    """What makes a comparison less than even."""
    rates, lengths = points["rate"], points["n"]
    checks = {
        f"Rates differ, from {rates.min():.3f} to {rates.max():.3f}: a lower rate survives more "
        "noise.": rates.max() > 1.05 * rates.min(),
        f"Lengths differ, from {lengths.min():,} to {lengths.max():,} bits: a longer code can "
        "survive more noise.": lengths.max() > 1.25 * lengths.min(),
        "An aided codec is handed some bits undamaged.": points["aided"].any(),
        "Speeds come from more than one machine or instruction set: see results.csv.": (
            len(_machines(points)) > 1
        ),
        "The run did not finish. Run it again to carry on.": (points["stop"] == "unfinished").any(),
    }
    return [caution for caution, applies in checks.items() if applies]


def _machines(points: pd.DataFrame) -> list[str]:
    return [machine for machine in points["machine"].unique() if machine]


def _section(number: int, rows: pd.DataFrame, styles: figures.Styles) -> dict[str, Any]:
    points, drawn = wording.attempted(rows), []
    if points["ber"].notna().any():
        drawn = [
            ("Bit error rate against noise", figures.error_figure(points, styles, f"e{number}")),
            ("Throughput against noise", figures.speed_figure(points, styles, f"s{number}")),
        ]
    return {
        "number": number,
        "title": rows["comparison"].iloc[0],
        "noise_label": rows["noise_label"].iloc[0],
        "figures": drawn,
        "curves": [curve.to_dict("records") for _, curve in points.groupby("label", sort=False)],
        "warnings": wording.troubles(rows) + (_cautions(points) if len(points) else []),
    }


def render(store: Store, table: pd.DataFrame) -> str:
    styles = figures.assign_styles(table)
    sections = [points for _, points in table.groupby("section")]
    return _TEMPLATES.get_template("page.html").render(
        run=store.run(),
        sections=[_section(number, points, styles) for number, points in enumerate(sections, 1)],
        swatches={label: figures.swatch(style) for label, style in styles.items()},
        machines=_machines(table),
        frames=int(table["frames"].sum()),
        wording=wording,
        finite=math.isfinite,
    )


def _replace(path: Path, text: str) -> None:
    """Write whole or not at all, so that a full disk leaves the old file."""
    draft = path.with_name(f".{path.name}.part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        draft.write_text(text, encoding="utf-8")
        draft.replace(path)
    except OSError as error:
        raise InputError(
            f"cannot write {path}: {error.strerror}; the results are stored, "
            "and `fecbench report --out` can write it elsewhere"
        ) from None


def write_report(store: Store, folder: Path) -> pd.DataFrame:
    """Write the CSV and the page of the store's latest run, and return its table."""
    table = load_table(store)
    _replace(folder / "results.csv", to_csv(table))
    _replace(folder / PAGE_NAME, render(store, table))
    return table
