"""The results in the terminal: plain text, 80 columns, so that it survives a pipe or a paste."""

import sys
from pathlib import Path

import pandas as pd

from fecbench.analysis import formatting
from fecbench.analysis.formatting import printable
from fecbench.report import PAGE_NAME, Tables

_LINE = "{:>7} {:>9} {:>6}  {:<23} {:<23} {:>6}"


def _show_points(table: pd.DataFrame) -> None:
    for _, points in formatting.attempted(table).groupby("section"):
        print(f"\n{printable(points['comparison'].iloc[0])}")
        print(_LINE.format("noise", "frames", "failed", "FER [95%]", "BER [95%]", "Mb/s"))
        for label, curve in points.groupby("label", sort=False):
            rows = curve.to_dict("records")
            print(f"{printable(str(label))}  ({formatting.code(rows[0])})")
            for row in rows:
                rates = (
                    f"{formatting.rate(row, x)} {formatting.interval(row, x)}"
                    for x in ("fer", "ber")
                )
                counts = f"{row['frames']:,}", f"{row['frame_errors']:,}"
                speed = formatting.amount(row["decode_mbps"])
                print(_LINE.format(formatting.level(row["noise"]), *counts, *rates, speed))


def _show_thresholds(table: pd.DataFrame) -> None:
    for _, rows in table[table["k"].notna()].groupby(["section", "measure", "target"]):
        first = rows.iloc[0].to_dict()
        title = f"{first['comparison']}: {first['noise_label']} at {formatting.target(first)} [95%]"
        print(f"\n{printable(title)}")
        for row in rows.to_dict("records"):
            found = formatting.estimate(row, "threshold")
            line = found if row["status"] == "found" else f"{found} ({row['status']})"
            if (gap := formatting.estimate(row, "gap")) != formatting.NO_VALUE:
                line += f", Shannon limit {row['shannon_limit']:.4f}, gap {gap}"
            print(f"{printable(row['label'])}  ({formatting.code(row)})\n  {line}")


def show_results(tables: Tables, folder: Path) -> int:
    """Print the tables, any failures, and last the page's path. Return the exit status."""
    points, thresholds = tables
    _show_points(points)
    _show_thresholds(thresholds)
    print(flush=True)
    for remark in [*formatting.omissions(points), *formatting.machine_warning(points)]:
        print(printable(remark), flush=True)
    for trouble in [
        *formatting.unresolved(thresholds.to_dict("records")),
        *formatting.troubles(points),
    ]:
        print(f"fecbench: {printable(trouble)}", file=sys.stderr)
    print(f"Report: {folder / PAGE_NAME}")
    return int((points["stop"] == "failed").any())
