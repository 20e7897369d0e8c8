"""Parses numbers and truth values as spreadsheets write them, in any locale."""

import math
import re
import unicodedata
from decimal import Decimal

from fecbench._errors import InputError

_BLANKS = {"", "-", "\N{EN DASH}", "\N{EM DASH}", "na", "n/a", "#n/a", "nan", "null", "none"}
_YES = {"1", "x", "y", "yes", "true", "extrapolated", "wahr", "vrai", "verdadero", "prawda"}
_NO = {"0", "n", "no", "false", "measured", "falsch", "faux", "falso", "fa\u0142sz"}


def is_blank(cell: str) -> bool:
    return cell.strip().lower() in _BLANKS


def _value(cell: str, per_cent: bool) -> float:
    """Return the number in a cell, or NaN."""
    written = unicodedata.normalize("NFKC", cell).strip().lower()
    written = written.removesuffix("db").replace("\N{MINUS SIGN}", "-").replace(",", ".")
    try:
        value = float(written.removesuffix("%"))
    except ValueError:
        return math.nan
    # Dividing by 100 would turn 0.9% into 0.009000000000000001.
    return float(Decimal(repr(value)).scaleb(-2)) if per_cent or written.endswith("%") else value


def is_number(cell: str) -> bool:
    """Return whether a cell holds a finite number, or an upper bound such as "<1e-6"."""
    return math.isfinite(_value(cell.lstrip("<="), per_cent=False))


def text(cell: str) -> str:
    """Return a label without the apostrophe that keeps a spreadsheet from running it."""
    return cell[1:] if re.match(r"'\s*[-=+@]", cell) else cell


def number(cell: str, *, per_cent: bool = False) -> float:
    """Parse a rate or a noise level. Neither reaches 1000, so a comma is a decimal mark."""
    value = _value(cell, per_cent)
    if not math.isfinite(value):
        raise InputError(f"{cell.strip()[:40]!r} is not a number; write one, or delete the row")
    return value


def count(cell: str, decimal_mark: str) -> int:
    """Parse a whole number, whose thousands separator may be anything but the decimal mark."""
    written = cell.strip()
    if re.fullmatch(rf"\d{{1,3}}([^\w{decimal_mark}]\d{{3}})+", written):
        written = re.sub(r"\D", "", written)
    value = number(written)
    if value < 0 or value % 1:
        raise InputError(f"{cell.strip()!r} is not a count; write a whole number")
    return int(value)


def truth(cell: str) -> bool:
    """Parse yes or no. A blank cell means no."""
    word = cell.strip().lower()
    if word not in _YES | _NO | _BLANKS:
        raise InputError(f"{cell.strip()[:40]!r} is neither yes nor no; write one of them")
    return word in _YES
