"""The results in the terminal: plain text, 80 columns, so that it survives a pipe or a paste."""

import sys
from pathlib import Path

import pandas as pd

from fecbench.report import PAGE_NAME
from fecbench.results import wording

_LINE = "{:>6} {:>9} {:>6}  {:<23}  {:<23} {:>6}"


def show_results(table: pd.DataFrame, folder: Path) -> int:
    """Print the table, any failures, and last the page's path. Return the exit status."""
    for _, points in wording.attempted(table).groupby("section"):
        print(f"\n{points['comparison'].iloc[0]}")
        print(_LINE.format("noise", "frames", "failed", "FER [95%]", "BER [95%]", "Mb/s"))
        for label, curve in points.groupby("label", sort=False):
            rows = curve.to_dict("records")
            print(f"{label}  ({wording.code(rows[0])})")
            for row in rows:
                rates = (
                    f"{wording.rate(row, x)} {wording.interval(row, x)}" for x in ("fer", "ber")
                )
                counts = f"{row['frames']:,}", f"{row['frame_errors']:,}"
                speed = wording.amount(row["decode_mbps"])
                print(_LINE.format(wording.level(row["noise"]), *counts, *rates, speed))
    print(flush=True)
    for trouble in wording.troubles(table):
        print(f"fecbench: {trouble}", file=sys.stderr)
    print(f"Report: {folder / PAGE_NAME}")
    return int((table["stop"] == "failed").any())
