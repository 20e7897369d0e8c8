"""The range and the ticks of an axis."""

import math
from collections.abc import Iterable
from typing import Literal, NamedTuple

_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


class Scale(NamedTuple):
    label: str
    low: float
    high: float
    kind: Literal["linear", "log", "rate"] = "linear"  # a rate is logarithmic, in powers of ten


def padded(values: Iterable[float]) -> tuple[float, float]:
    """The ends of a linear axis for these values."""
    finite = [value for value in values if math.isfinite(value)]
    margin = (max(finite) - min(finite)) * 0.05 or abs(finite[0]) * 0.1 or 0.1
    return min(finite) - margin, max(finite) + margin


def _power(value: float) -> str:
    mantissa, exponent = f"{value:.0e}".split("e")
    if int(exponent) == 0:
        return mantissa
    power = "10" + str(int(exponent)).translate(_RAISED)
    return power if mantissa == "1" else f"{mantissa}\N{MIDDLE DOT}{power}"


def log_ticks(scale: Scale) -> dict[float, str]:
    first, last = math.floor(math.log10(scale.low)), math.ceil(math.log10(scale.high))
    span = math.log10(scale.high / scale.low)
    steps = range(1, 10) if span < 0.7 else (1, 2, 5) if span < 2.2 else (1,)
    powers = [power for power in range(first, last + 1) if power % math.ceil(span / 10) == 0]
    ticks = [float(f"{step}e{power}") for power in powers for step in steps]
    ticks = [tick for tick in ticks if scale.low <= tick <= scale.high]
    plain = all(1e-3 <= tick <= 1e4 for tick in ticks) and (scale.kind == "log" or span < 2.2)
    return {tick: f"{tick:,g}" if plain else _power(tick) for tick in ticks}
