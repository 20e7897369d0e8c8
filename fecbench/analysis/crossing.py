"""Finds where a measured curve of error rates crosses a target rate.

Both axes are log-odds: `NoiseScale.logit` of the noise level, and `log_odds` of the error rate. On
these axes a waterfall is nearly a straight line.
"""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from fecbench.analysis.intervals import error_rate
from fecbench.results.records import Counts

# A waterfall is treated as a straight line only between points that are this close, both in
# log-odds and in half-widths of their intervals. Its curvature is then small beside their errors.
_MAX_LINEAR_LOG_ODDS = math.log(10)
_MAX_LINEAR_HALF_WIDTHS = 6


def log_odds(rate: float) -> float:
    """Return log(rate / (1 - rate)), clipped so that the rates 0 and 1 give finite values."""
    rate = min(max(rate, 1e-300), 1 - 1e-9)
    return math.log(rate / (1 - rate))


class Sample(NamedTuple):
    """The FER or BER of one point, with the ends of its interval."""

    logit: float  # `NoiseScale.logit` of the point's noise level
    rate: float
    low: float
    high: float

    @classmethod
    def of(cls, logit: float, counts: Counts, measure: str, k: int) -> "Sample":
        """Make a sample from counts. The last three arguments are those of `error_rate`."""
        return cls(logit, *error_rate(counts, measure, k))

    @property
    def odds(self) -> float:
        """The log-odds of the error rate."""
        return log_odds(self.rate)

    @property
    def half_width(self) -> float:
        """Half the width of the interval, in log-odds."""
        return (log_odds(self.high) - log_odds(self.low)) / 2


class Crossing(NamedTuple):
    """The logit of a crossing, and the low-noise and high-noise ends of its interval.

    An end that the points do not show is NaN, and then the estimate is NaN too.
    """

    estimate: float
    clean: float
    noisy: float


def _interval_end(
    samples: Sequence[Sample], bounds: Sequence[float], target: float, sign: int
) -> float:
    """Return the last logit at which the bounds exclude the target, in the order of the samples.

    Args:
        samples: The points, from one end of the curve to the other.
        bounds: For each sample, the end of its interval that faces the target.
        target: The target error rate.
        sign: 1 if the curve starts above the target, and -1 if it starts below.
    """
    excludes = [sign * (bound - target) > 0 for bound in bounds]
    if not any(excludes):
        return math.nan
    last = excludes.index(True)
    while last + 1 < len(samples) and excludes[last + 1]:
        last += 1
    outer = samples[last]
    if last + 1 == len(samples):
        return outer.logit
    inner = samples[last + 1]
    reach = _MAX_LINEAR_HALF_WIDTHS * min(outer.half_width, inner.half_width)
    if abs(outer.odds - inner.odds) > min(reach, _MAX_LINEAR_LOG_ODDS):
        return outer.logit
    start, end = log_odds(bounds[last]), log_odds(bounds[last + 1])
    return outer.logit + (log_odds(target) - start) / (end - start) * (inner.logit - outer.logit)


def _fitted_crossing(samples: Sequence[Sample], target: float) -> float:
    """Return where a weighted least-squares line through the points near the target meets it."""
    goal = log_odds(target)
    near = [sample for sample in samples if abs(sample.odds - goal) < _MAX_LINEAR_LOG_ODDS]
    if len(near) < 2:
        return math.nan
    offsets = [sample.logit - near[0].logit for sample in near]
    weights = [1 / sample.half_width for sample in near]
    slope, intercept = np.polyfit(offsets, [sample.odds for sample in near], 1, w=weights)
    return float(near[0].logit + (goal - intercept) / slope) if slope > 0 else math.nan


def crossing(points: Iterable[Sample], target: float, limit: float = math.nan) -> Crossing:
    """Estimate where a curve crosses a target, assuming that its error rate rises with the noise.

    The interval runs from where the points' upper bounds cross the target to where their lower
    bounds do. The estimate comes from a fitted line. If no line fits, it is the interval's middle.

    Args:
        points: The points of the curve, in any order.
        target: The target error rate.
        limit: The logit of the Shannon limit. If it lies in the interval, the middle is taken of
            the part before it.
    """
    samples = sorted(sample for sample in points if math.isfinite(sample.logit))
    backwards = samples[::-1]
    clean = _interval_end(samples, [sample.high for sample in samples], target, -1)
    noisy = _interval_end(backwards, [sample.low for sample in backwards], target, 1)
    if math.isnan(clean) or math.isnan(noisy):
        return Crossing(math.nan, clean, noisy)
    if clean > noisy:
        return Crossing(math.nan, math.nan, math.nan)
    fitted = _fitted_crossing(samples, target)
    middle = (clean + (limit if clean < limit < noisy else noisy)) / 2
    return Crossing(fitted if clean <= fitted <= noisy else middle, clean, noisy)
