"""Where a measured curve of error rates crosses a target."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from fecbench.analysis.intervals import ber_interval, fer_interval
from fecbench.results.records import Counts

# A waterfall is taken for a line over at most this ratio of odds, and only between points that
# are so many half-widths of their intervals apart. Its bend is then small beside their errors.
_STRAIGHT = math.log(10)
_STRAIGHT_HALF_WIDTHS = 6


def log_odds(rate: float) -> float:
    """On this scale a waterfall is nearly straight, from top to foot."""
    rate = min(max(rate, 1e-300), 1 - 1e-9)
    return math.log(rate / (1 - rate))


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

    @property
    def odds(self) -> float:
        return log_odds(self.rate)

    @property
    def half_width(self) -> float:
        return (log_odds(self.high) - log_odds(self.low)) / 2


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
    if not inner:
        return outer.place
    reach = _STRAIGHT_HALF_WIDTHS * min(outer.half_width, inner[0].half_width)
    if abs(outer.odds - inner[0].odds) > min(reach, _STRAIGHT):
        return outer.place
    start, end = map(log_odds, bounds[last : last + 2])
    return outer.place + (log_odds(target) - start) / (end - start) * (inner[0].place - outer.place)


def _fitted(samples: Sequence[Sample], target: float) -> float:
    """Where a line through the points near the target meets it."""
    goal = log_odds(target)
    near = [sample for sample in samples if abs(sample.odds - goal) < _STRAIGHT]
    if len(near) < 2:
        return math.nan
    offsets = [sample.place - near[0].place for sample in near]
    weights = [1 / sample.half_width for sample in near]
    slope, level = np.polyfit(offsets, [sample.odds for sample in near], 1, w=weights)
    return float(near[0].place + (goal - level) / slope) if slope > 0 else math.nan


def crossing(points: Iterable[Sample], target: float, limit: float = math.nan) -> Crossing:
    """The interval runs between the places where the points' upper and lower bounds meet the
    target, each joined by lines in log-odds. It takes the rate to rise with the noise.

    Where no line fits, the estimate is midway, but short of the Shannon `limit` if that is within.
    """
    samples = sorted(sample for sample in points if math.isfinite(sample.place))
    clean = _end(samples, [sample.high for sample in samples], target, -1)
    noisy = _end(samples[::-1], [sample.low for sample in samples[::-1]], target, 1)
    if math.isnan(clean + noisy):
        return Crossing(math.nan, clean, noisy)
    if clean > noisy:
        return Crossing(math.nan, math.nan, math.nan)
    fitted = _fitted(samples, target)
    midway = (clean + (limit if clean < limit < noisy else noisy)) / 2
    return Crossing(fitted if clean <= fitted <= noisy else midway, clean, noisy)
