"""Results in words and rounded figures, the same in the terminal and the report."""

import math
from collections.abc import Mapping
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context
from typing import Any

import pandas as pd

Row = Mapping[Any, Any]

NO_VALUE = "\N{EN DASH}"


def scientific(value: float, rounding: str = ROUND_HALF_EVEN) -> str:
    rounded = Context(prec=2, rounding=rounding).create_decimal(f"{value:.12g}")
    return f"{rounded:.1e}" if value < 0.1 and rounded < 0.1 else f"{rounded:.2f}"


def rate(row: Row, name: str) -> str:
    """The FER or BER of a row. With no error seen, it is the upper bound."""
    if math.isnan(row[name]):
        return NO_VALUE
    if row[name] == 0:
        return f"< {scientific(row[f'{name}_high'], ROUND_CEILING)}"
    return scientific(row[name])


def interval(row: Row, name: str) -> str:
    """The interval of the FER or BER, rounded outwards; empty where `rate` gives a bound."""
    if not row[name] > 0:
        return ""
    low, high = row[f"{name}_low"], row[f"{name}_high"]
    return f"[{scientific(low, ROUND_FLOOR)}, {scientific(high, ROUND_CEILING)}]"


def amount(value: float) -> str:
    """Three significant figures, or every whole digit."""
    if math.isnan(value):
        return NO_VALUE
    return f"{value:,.0f}" if value >= 99.95 else f"{value:#.3g}"


def level(noise: float) -> str:
    return f"{noise:.12g}"


def code(row: Row) -> str:
    """What stands beside a codec's name."""
    aided = ", aided" if row["aided"] else ""
    return f"rate {row['rate']:.4f}, k={row['k']}, n={row['n']}{aided}"


def troubles(table: pd.DataFrame) -> list[str]:
    """A line for each distinct way in which a codec failed or was skipped."""
    rows = table[table["error"] != ""].drop_duplicates(["label", "error"]).to_dict("records")
    return [f"{row['label']} {row['stop']}: {row['error']}" for row in rows]


def attempted(table: pd.DataFrame) -> pd.DataFrame:
    """The rows to show. A skipped codec has only its line in `troubles`."""
    return table[table["stop"] != "skipped"]
