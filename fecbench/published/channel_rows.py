"""Picks the rows of a comparison's channel from a table of several, such as a results.csv."""

import math
import re
from collections.abc import Callable, Sequence

from fecbench.published import cells
from fecbench.published.headings import key_of
from fecbench.published.noise_axis import NoiseAxis
from fecbench.published.tables import Row

_ESN0 = re.compile(r"(?i)\bsnr\s*=\s*esn0\b")


def _channel_identity(spec: str) -> tuple[str, frozenset[str]]:
    """Return a channel's name and parameters, without `snr`, which only selects the unit."""
    name, _, parameters = spec.lower().replace(" ", "").partition(":")
    return name, frozenset(s for s in parameters.split(",") if s and not s.startswith("snr="))


def _code_rate(row: Row, keys: Sequence[str]) -> float | None:
    given = {key: cell for key, cell in zip(keys, row.cells, strict=True) if cells.is_number(cell)}
    if given.keys() >= {"k", "n"} and cells.number(given["n"]) > 0:
        rate = cells.number(given["k"]) / cells.number(given["n"])
    else:
        rate = cells.number(given.get("rate", "0"))
    return rate if 0 < rate <= 1 else None


def _in_axis_unit(
    rows: Sequence[Row], headings: Sequence[str], axis: NoiseAxis, warn: Callable[[str], None]
) -> list[Row]:
    """Return the rows with a column headed `noise` in the comparison's unit, Eb/N0 or Es/N0."""
    keys = list(map(key_of, headings))
    if "noise" not in keys or key_of(axis.label) not in {"ebn0", "esn0"}.difference(keys):
        return list(rows)
    noise, channel, wants_esn0 = keys.index("noise"), keys.index("channel"), "Es" in axis.label
    kept = []
    for row in rows:
        # A results.csv names the unit. In other files, a bare `awgn` does not determine it.
        states_unit = "noiselabel" in keys or "snr" in row.cells[channel].lower()
        if not states_unit or bool(_ESN0.search(row.cells[channel])) == wants_esn0:
            kept.append(row)
        elif (rate := _code_rate(row, keys)) and cells.is_number(row.cells[noise]):
            shift = 10 * math.log10(rate) * (1 if wants_esn0 else -1)
            row.cells[noise] = repr(round(cells.number(row.cells[noise]) + shift, 6))
            kept.append(row)
    if left_out := len(rows) - len(kept):
        warn(f"{left_out} rows are left out, as they give no code rate to convert to {axis.label}")
    return kept


def of_channel(
    rows: Sequence[Row], headings: Sequence[str], axis: NoiseAxis, warn: Callable[[str], None]
) -> tuple[list[Row], list[str]]:
    """Return the rows to draw, and their channels where those differ from the comparison's.

    Rows of the same channel with other parameters are taken only if there are none with the same.
    """
    keys = list(map(key_of, headings))
    column, own = keys.index("channel"), _channel_identity(axis.channel)
    rows = [row for row in rows if not axis.is_other_than(row.cells[column] or "?")]

    def differs(spec: str) -> bool:
        return _channel_identity(spec) != own and (":" in spec or "noiselabel" in keys)

    rows = [row for row in rows if not differs(row.cells[column])] or rows
    others = sorted({row.cells[column] for row in rows if differs(row.cells[column])})
    if others:
        warn(f"its curves are of {' and '.join(others)}, and are drawn beside {axis.channel}")
    return _in_axis_unit(rows, headings, axis, warn), others
