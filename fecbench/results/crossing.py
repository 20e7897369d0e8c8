"""Where a measured curve of error rates crosses a target."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from fecbench.results.intervals import ber_interval, fer_interval
from fecbench.results.records import Counts

# Over a wider ratio of rates, a waterfall bends too much to be taken for a line.
_STRAIGHT_RATIO = 10


class Sample(NamedTuple):
    """A point's FER or BER with its interval, at a place on the channel's `Scale`."""

    place: float
    rate: float
    low: float
    high: float

    @classmethod
    def of(cls, place: float, counts: Counts, measure: str, k: int) -> "Sample":
        if measure == "ber":
            return cls(place, counts.bit_errors / counts.frames / k, *ber_interval(counts, k))
        errors, frames = counts.frame_errors, counts.frames
        return cls(place, errors / frames, *fer_interval(errors, frames))


class Crossing(NamedTuple):
    """Places. An end that the points do not show is NaN, and so then is the estimate."""

    estimate: float
    clean: float
    noisy: float


def _end(samples: Sequence[Sample], bounds: Sequence[float], target: float, sign: int) -> float:
    """Coming from outside, the last place at which the bounds still exclude the target."""
    sure = [sign * (bound - target) > 0 for bound in bounds]
    if True not in sure:
        return math.nan
    last = [*sure, False].index(False, sure.index(True)) - 1
    outer, *inner = samples[last : last + 2]
    rates = outer.rate, *(sample.rate for sample in inner)
    if not inner or max(rates) >= _STRAIGHT_RATIO * min(rates):
        return outer.place
    share = math.log(target / bounds[last]) / math.log(bounds[last + 1] / bounds[last])
    return outer.place + share * (inner[0].place - outer.place)


def _fitted(samples: Sequence[Sample], target: float) -> float:
    """Where a line through the logarithms of the rates near the target meets it."""
    near = [s for s in samples if target / _STRAIGHT_RATIO < s.rate < target * _STRAIGHT_RATIO]
    if len(near) < 2:
        return math.nan
    places, rates, lows, highs = np.array(near).T
    slope, level = np.polyfit(places - places[0], np.log(rates), 1, w=1 / np.log(highs / lows))
    return float(places[0] + (math.log(target) - level) / slope) if slope > 0 else math.nan


def crossing(points: Iterable[Sample], target: float) -> Crossing:
    """The interval runs between the places where the points' upper and lower bounds meet the
    target, each joined by lines on a log scale. It takes the rate to rise with the noise."""
    samples = sorted(sample for sample in points if math.isfinite(sample.place))
    clean = _end(samples, [sample.high for sample in samples], target, -1)
    noisy = _end(samples[::-1], [sample.low for sample in samples[::-1]], target, 1)
    if math.isnan(clean + noisy):
        return Crossing(math.nan, clean, noisy)
    if clean > noisy:
        return Crossing(math.nan, math.nan, math.nan)
    fitted = _fitted(samples, target)
    return Crossing(fitted if clean <= fitted <= noisy else (clean + noisy) / 2, clean, noisy)
