"""Parses noise levels as users write them: numbers, ranges such as `0:0.5:2`, or `auto`."""

import re
from decimal import Decimal
from typing import Any

MAX_NOISE_LEVELS = 1000


def _number(text: str) -> Decimal:
    try:
        number = Decimal(text.strip().replace("\N{MINUS SIGN}", "-"))
        if number.is_finite() and abs(number.adjusted()) < 300:
            return number
    except ArithmeticError:
        pass
    raise ValueError(f"{text.strip()!r} is not a number; write 0.05,0.06, start:step:stop or auto")


def _levels(item: str) -> list[Decimal]:
    """Expand a number, or a range with both of its ends. With decimals, 3 x 0.1 is exactly 0.3."""
    parts = [_number(part) for part in item.split(":")]
    if len(parts) == 1:
        return parts
    if len(parts) != 3 or parts[1] == 0:
        raise ValueError(f"{item.strip()!r} is not a range; write start:step:stop, step not 0")
    start, step, stop = parts
    step = step.copy_sign(stop - start)
    count = int((stop - start) / step) + 1
    if count > MAX_NOISE_LEVELS:
        raise ValueError(f"{item.strip()} has over {MAX_NOISE_LEVELS} points; use a larger step")
    return [start + index * step for index in range(count)]


def parse_noise(value: Any) -> list[float] | str:
    """Return the distinct levels in ascending order, or "auto"."""
    text = ",".join(map(str, value)) if isinstance(value, list | tuple) else str(value)
    if text.strip().lower() == "auto":
        return "auto"
    bare = re.sub(" ?: ?", ":", re.sub(r"(?i)(?<=\d) ?dB", "", " ".join(text.split())))
    levels: set[float] = set()
    for item in dict.fromkeys(re.findall(r"[^\s,;\[\]]+", bare)):
        levels.update(map(float, _levels(item)))
        if len(levels) > MAX_NOISE_LEVELS:
            raise ValueError(f"give 1 to {MAX_NOISE_LEVELS} levels, not {len(levels)} or more")
    if not levels:
        raise ValueError(f"give 1 to {MAX_NOISE_LEVELS} levels, not 0")
    return sorted(levels)
