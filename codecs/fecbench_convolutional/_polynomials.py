"""Parses generator polynomials from octal text or from numbers."""

import numbers
import re
from collections.abc import Iterable, Sequence

from fecbench import InputError

Polynomials = str | Sequence[int | str]

_MAX_COUNT, _MAX_LENGTH = 16, 16


def split_items(text: str) -> list[str]:
    return re.findall(r"[^\s,;()]+", text)


def _in_octal(polynomials: Iterable[int]) -> str:
    return ",".join(f"{polynomial:o}" for polynomial in polynomials)


def _value(item: object) -> int:
    if isinstance(item, numbers.Integral) and int(item) > 0:
        return int(item)
    if isinstance(item, str) and re.fullmatch(r"(0o)?0*[1-7][0-7]*", item.strip()):
        return int(item, 8)
    raise InputError(f'polynomials must be octal and above 0, as in "171,133", not {item!r}')


def _refuse_ambiguity(values: list[int]) -> None:
    """Refuse numbers that may be meant as octal: 13 could have been typed as 13 or as 0o15."""
    digits = ",".join(map(str, values))
    if digits != _in_octal(values) and not re.search("[89]", digits):
        raise InputError(
            f"the numbers {digits} could be meant as octal or not; "
            f'give the polynomials as octal text, "{digits}" or "{_in_octal(values)}"'
        )


def read_polynomials(given: Polynomials) -> tuple[int, ...]:
    """Return the polynomials. Text is octal, and numbers keep their value unless ambiguous."""
    items = list(given) if isinstance(given, Iterable) else [given]
    items = list(split_items(given)) if isinstance(given, str) else items
    if not 2 <= len(items) <= _MAX_COUNT:
        raise InputError(
            f"a code needs 2 to {_MAX_COUNT} polynomials, not {len(items)}; write "
            'polynomials=171,133, or "171,133" in a suite, because square brackets sweep'
        )
    values = [_value(item) for item in items]
    _refuse_ambiguity(
        [v for v, item in zip(values, items, strict=True) if not isinstance(item, str)]
    )
    length = max(values).bit_length()
    if not 2 <= length <= _MAX_LENGTH:
        raise InputError(
            f"the longest polynomial must have 2 to {_MAX_LENGTH} bits, the constraint length; "
            f"octal {max(values):o} has {length}"
        )
    return tuple(values)
