"""Ranks the codecs of a comparison by their thresholds, as far as the intervals allow."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fecbench.analysis.intervals import UNKNOWN, Estimate
from fecbench.analysis.point_rows import PointRow
from fecbench.analysis.threshold_rows import ThresholdRow, threshold_row
from fecbench.results.records import Target

_REFERENCE_FERS = (0.01, 0.1, 0.001, 0.5, 1e-4, 1e-5, 1e-6)  # in order of preference


@dataclass(frozen=True)
class RankedCodec:
    """One codec's place in a ranking.

    Attributes:
        row: Its threshold at the ranking's target.
        signed_low: The low-noise end of the threshold's interval, times `NoiseScale.sign`, so that
            more is better on every channel. It is -inf if the points do not show it.
        signed_high: The same for the high-noise end, which is +inf if the points do not show it.
        nearest: The measured point whose error rate is nearest to the target.
        speed: The decoder's Mb/s at the threshold, or at `nearest` if none was found.
    """

    row: ThresholdRow
    signed_low: float
    signed_high: float
    nearest: PointRow | None
    speed: Estimate

    @property
    def label(self) -> str:
        return self.row.info.label

    @property
    def has_threshold(self) -> bool:
        """Whether both ends of the threshold's interval are known."""
        return math.isfinite(self.row.threshold.value)

    @property
    def has_rank(self) -> bool:
        """Whether at least one end of the threshold's interval is known."""
        return math.isfinite(self.signed_low) or math.isfinite(self.signed_high)

    def beats(self, other: "RankedCodec") -> bool:
        """Return whether this threshold is better, with intervals that do not overlap.

        Intervals that touch do not overlap: they touch at a measured noise level at which one
        codec is significantly below the target and the other significantly above it.
        """
        return self is not other and self.signed_low >= other.signed_high


def _nearest_point(points: Sequence[PointRow], target: Target) -> PointRow | None:
    """Return the point nearest to the target. Among points with no errors, it is the noisiest."""

    def distance(point: PointRow) -> tuple[bool, float, float]:
        rate = point.error_rate(target.measure).value
        log_ratio = abs(math.log(rate / target.rate)) if rate else 0
        return rate == 0, log_ratio, -point.info.scale.sign * point.noise

    return min(points, key=distance, default=None)


def _speed_at(noise: float, points: Sequence[PointRow]) -> Estimate:
    """Interpolate the logarithm of the decoder's speed between points."""
    points = sorted(points, key=lambda point: point.noise)
    levels = [point.noise for point in points]
    value_low_high = np.log([point.decode_mbps for point in points]).T
    return Estimate(*(float(np.exp(np.interp(noise, levels, logs))) for logs in value_low_high))


def _ranked_codec(curve: Sequence[PointRow], target: Target) -> RankedCodec:
    row = threshold_row(curve, target)
    value, low, high = row.threshold
    if row.info.scale.sign < 0:
        low, high = -high, -low
    measured = [point for point in curve if point.is_measured]
    nearest = None if row.status == "failed" else _nearest_point(measured, target)
    speed = UNKNOWN
    if nearest:
        speed = _speed_at(value if math.isfinite(value) else nearest.noise, measured)
    return RankedCodec(
        row,
        signed_low=-math.inf if math.isnan(low) else low,
        signed_high=math.inf if math.isnan(high) else high,
        nearest=nearest,
        speed=speed,
    )


def rank_codecs(curves: Sequence[Sequence[PointRow]], target: Target) -> list[RankedCodec]:
    """Return the codecs with the best threshold first, and those without a rank last."""

    def sort_key(codec: RankedCodec) -> tuple[bool, float, float]:
        signed = codec.row.info.scale.sign * codec.row.threshold.value
        return (
            codec.has_rank,
            signed if codec.has_threshold else codec.signed_low,
            codec.signed_high if codec.has_rank else 0,
        )

    return sorted((_ranked_codec(curve, target) for curve in curves), key=sort_key, reverse=True)


def rank_range(codec: RankedCodec, ranking: Sequence[RankedCodec]) -> tuple[int, int]:
    """Return the best and the worst rank that the intervals allow. The first rank is 1."""
    ranked = [other for other in ranking if other.has_rank]
    best = 1 + sum(other.beats(codec) for other in ranked)
    worst = len(ranked) - sum(codec.beats(other) for other in ranked)
    return best, worst


def choose_reference(curves: Sequence[Sequence[PointRow]]) -> Target:
    """Return the round FER at which the most curves have a threshold."""

    def thresholds_found(target: Target) -> int:
        return sum(math.isfinite(threshold_row(curve, target).threshold.value) for curve in curves)

    return max((Target("fer", rate) for rate in _REFERENCE_FERS), key=thresholds_found)
