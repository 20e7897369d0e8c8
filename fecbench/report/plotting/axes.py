"""Chooses the range and the ticks of an axis."""

import math
from collections.abc import Iterable, Sequence
from typing import Literal, NamedTuple

SUPERSCRIPTS = "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"
_TO_SUPERSCRIPTS = str.maketrans("-0123456789", SUPERSCRIPTS)


class AxisRange(NamedTuple):
    """One axis of a panel. The kind "rate" is logarithmic, with ticks written as powers of ten."""

    label: str
    low: float
    high: float
    kind: Literal["linear", "log", "rate"] = "linear"


def padded(values: Iterable[float]) -> tuple[float, float]:
    """Return the ends of a linear axis that shows the finite values with a margin."""
    finite = [value for value in values if math.isfinite(value)]
    margin = (max(finite) - min(finite)) * 0.05 or abs(finite[0]) * 0.1 or 0.1
    return min(finite) - margin, max(finite) + margin


def _as_power_of_ten(value: float) -> str:
    mantissa, exponent = f"{value:.0e}".split("e")
    if int(exponent) == 0:
        return mantissa
    power = "10" + str(int(exponent)).translate(_TO_SUPERSCRIPTS)
    return power if mantissa == "1" else f"{mantissa}\N{MIDDLE DOT}{power}"


def _tick_mantissas(decades: float) -> Sequence[int]:
    if decades < 0.7:
        return range(1, 10)
    return (1, 2, 5) if decades < 2.2 else (1,)


def log_ticks(axis: AxisRange) -> dict[float, str]:
    """Return the ticks of a logarithmic axis, with their labels."""
    first, last = math.floor(math.log10(axis.low)), math.ceil(math.log10(axis.high))
    decades = math.log10(axis.high / axis.low)
    powers = [power for power in range(first, last + 1) if power % math.ceil(decades / 10) == 0]
    ticks = [float(f"{digit}e{power}") for power in powers for digit in _tick_mantissas(decades)]
    ticks = [tick for tick in ticks if axis.low <= tick <= axis.high]
    is_plain = all(1e-3 <= tick <= 1e4 for tick in ticks) and (axis.kind == "log" or decades < 2.2)
    return {tick: f"{tick:,g}" if is_plain else _as_power_of_ten(tick) for tick in ticks}
