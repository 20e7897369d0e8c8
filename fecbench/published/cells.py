"""Numbers and truth values as spreadsheets write them, in any locale."""

import math
import re
import unicodedata

from fecbench._errors import InputError

_BLANKS = {"", "-", "\N{EN DASH}", "\N{EM DASH}", "na", "n/a", "#n/a", "nan", "null", "none"}
_YES = {"1", "x", "y", "yes", "true", "extrapolated", "wahr", "vrai", "verdadero", "prawda"}
_NO = {"0", "n", "no", "false", "measured", "falsch", "faux", "falso", "fa\u0142sz"}


def is_blank(cell: str) -> bool:
    return cell.strip().lower() in _BLANKS


def number(cell: str) -> float:
    """A rate or a level of noise. Neither reaches 1000, so a comma is a decimal one."""
    text = re.sub(r"(?i)\s*db$", "", unicodedata.normalize("NFKC", cell).strip())
    text = text.replace("\N{MINUS SIGN}", "-").replace(",", ".")
    try:
        value = float(f"{text[:-1].strip()}e-2" if text.endswith("%") else text)
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise InputError(f"{cell.strip()[:40]!r} is not a number; write one, or delete the row")
    return value


def count(cell: str, decimal_mark: str) -> int:
    """A whole number, whose thousands may be set apart by anything but the decimal mark."""
    text = cell.strip()
    if re.fullmatch(rf"\d{{1,3}}([^\w{decimal_mark}]\d{{3}})+", text):
        text = re.sub(r"\D", "", text)
    value = number(text)
    if value < 0 or value % 1:
        raise InputError(f"{cell.strip()!r} is not a count; write a whole number")
    return int(value)


def truth(cell: str) -> bool:
    word = cell.strip().lower()
    if word not in _YES | _NO | _BLANKS:
        raise InputError(f"{cell.strip()[:40]!r} is neither yes nor no; write one of them")
    return word in _YES
