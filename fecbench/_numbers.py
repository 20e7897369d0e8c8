"""Limits on numbers in users' text. Exact arithmetic on 1e-999999999 would never end."""

import re
from fractions import Fraction

from fecbench._errors import InputError

MAX_DIGITS = 3500  # Python refuses to print an integer that has many more hex digits than this
_MAX_EXPONENT_DIGITS = 3
_NUMBER = re.compile(r"[-+]?(0x[\da-f_]+|[\d_./box]+(e[-+]?[0_]*+(?P<exponent>[\d_]*))?)", re.I)


def check_digits(text: str) -> None:
    """Refuse a number that has too many digits or too large an exponent. Other text passes."""
    if not (number := _NUMBER.fullmatch(text.strip())):
        return
    if len(number[0]) > MAX_DIGITS or len(number["exponent"] or "") > _MAX_EXPONENT_DIGITS:
        raise InputError(
            f"a number may have at most {MAX_DIGITS} digits and an exponent from -999 to 999, "
            f"unlike {text[:20]}{'...' if len(text) > 20 else ''}; write a shorter one"
        )


def as_fraction(text: str) -> Fraction:
    """Return the exact value of a fraction or a decimal number."""
    check_digits(bare := "".join(text.split()))
    return Fraction(bare)
