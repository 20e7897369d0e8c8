"""Results in words and rounded figures, the same in the terminal and the report."""

import math
import re
from collections.abc import Iterable, Mapping
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context, Decimal
from typing import Any

import pandas as pd

from fecbench.results.report_options import PublishedCurve, PublishedPoint

Row = Mapping[Any, Any]

NO_VALUE = "\N{EN DASH}"
_MOST_NAMES = 5


def printable(text: str) -> str:
    """On one line, and without the codes that would steer a terminal."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", lambda c: " " if c[0].isspace() else "\ufffd", text)


def shortened(text: str, letters: int) -> str:
    return printable(text if len(text) <= letters else f"{text[: letters - 3]}...")


def in_sentence(label: str) -> str:
    """Flip probability loses its capital, and Eb/N0 keeps it."""
    return label[:1].lower() + label[1:] if re.match(r"[A-Z][a-z]{2}", label) else label


def names(labels: Iterable[str]) -> str:
    """Labels may hold commas, so each is quoted."""
    *others, last = quoted = [
        f"\N{LEFT DOUBLE QUOTATION MARK}{x}\N{RIGHT DOUBLE QUOTATION MARK}" for x in labels
    ]
    if len(quoted) > _MOST_NAMES:
        others, last = quoted[: _MOST_NAMES - 1], f"{len(quoted) - _MOST_NAMES + 1} others"
    return f"{', '.join(others)} and {last}" if others else last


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


def whole(value: float) -> str:
    """As `amount`, but a count has no decimals."""
    return f"{value:,.0f}" if value % 1 == 0 else amount(value)


def level(noise: float) -> str:
    return f"{noise:.12g}"


def at_noise(row: Row) -> str:
    return f"{in_sentence(row['noise_label'])} {level(row['noise'])}"


def code(row: Row) -> str:
    """What stands beside a codec's name."""
    aided = ", aided" if row["aided"] else ""
    return f"rate {row['rate']:.4f}, k={row['k']}, n={row['n']}{aided}"


def estimate(row: Row, name: str) -> str:
    """A threshold or a gap, in the digits that its interval warrants, or the end that is known."""
    value, low, high = row[name], row[f"{name}_low"], row[f"{name}_high"]
    known = [end for end in (low, high) if math.isfinite(end)]
    if not known:
        return NO_VALUE
    width = (high - low if len(known) == 2 else abs(known[0]) / 10) or 0.1
    unit = Decimal(10) ** (math.floor(math.log10(width)) - 1)

    def digits(number: float, rounding: str) -> str:
        return f"{Decimal(f'{number:.12g}').quantize(unit, rounding, Context(prec=40)):g}"

    if not math.isfinite(high):
        return f"> {digits(low, ROUND_FLOOR)}"
    if not math.isfinite(low):
        return f"< {digits(high, ROUND_CEILING)}"
    ends = f"[{digits(low, ROUND_FLOOR)}, {digits(high, ROUND_CEILING)}]"
    return f"{digits(value, ROUND_HALF_EVEN)} {ends}"


def target(row: Row) -> str:
    return f"{row['measure'].upper()} {row['target']:g}"


def published_rate(point: PublishedPoint, value: float | None) -> str:
    if value is None:
        return NO_VALUE
    return f"< {scientific(value, ROUND_CEILING)}" if point.kind == "bound" else scientific(value)


def published_kind(point: PublishedPoint) -> str:
    if point.kind == "bound":
        return "no error seen" if point.frame_errors == 0 else "upper bound"
    return "extrapolated" if point.kind == "extrapolated" else "published"


def published(curve: PublishedCurve, point: PublishedPoint) -> str:
    """All that is known of a published point."""
    lines = [f"{curve.label}, at {level(point.noise)}", f"{curve.source}: {published_kind(point)}"]
    if point.frames and point.frame_errors is not None:
        lines.append(f"{point.frame_errors:,} of {point.frames:,} frames failed")
    rates = {"FER": point.fer, "BER": point.ber}
    lines += [f"{name} {published_rate(point, value)}" for name, value in rates.items() if value]
    return "\n".join(lines)


def _trouble(row: Row) -> str:
    line = f"{row['label']} {row['stop']}: {row['error']}"
    if pd.isna(row["error_frame"]):
        return line
    return f"{line} [{row['channel']} {level(row['noise'])}, frame {row['error_frame']}]"


def troubles(table: pd.DataFrame) -> list[str]:
    """A line for each distinct way in which a codec failed or was skipped."""
    rows = table[table["error"] != ""].drop_duplicates(["label", "error"])
    return [_trouble(row) for row in rows.to_dict("records")]


def omissions(table: pd.DataFrame) -> list[str]:
    """A line for each curve that has points which were cut short."""
    curves = table[table["stop"] == "error_free"].groupby(["section", "label"], sort=False)
    return [
        f"{rows['label'].iloc[0]} was cut short at {rows['channel'].iloc[0]} "
        f"{', '.join(map(level, rows['noise']))}: a noisier point reached its time limit with "
        "no frame error. --in-full turns this early stop off."
        for _, rows in curves
    ]


def machine_warning(table: pd.DataFrame) -> list[str]:
    """A line if the points were timed on several kinds of machine."""
    shown = sorted(set(table["machine"]) - {""})
    if len(shown) > 1:
        return [f"Speeds come from different machines, and do not compare: {'; '.join(shown)}."]
    if others := sorted(set(table["other_machines"]) - {""}):
        return [f"Speeds are those of {shown[0]}. Times from {'; '.join(others)} are left out."]
    return []


def unresolved(thresholds: Iterable[Row]) -> list[str]:
    return [
        f"{row['label']} was not seen on both sides of {target(row)} on {row['channel']}: "
        "if it can get there, raise --max-seconds or --max-frames."
        for row in thresholds
        if row["status"] == "unresolved"
    ]


def attempted(table: pd.DataFrame) -> pd.DataFrame:
    """The rows to show. A codec that was not built has only its line in `troubles`."""
    return table[table["k"].notna() & table["noise"].notna()]
