"""Where each codec of a comparison stands at a reference error rate, and how sure that is."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fecbench.analysis.formatting import Row
from fecbench.analysis.threshold_table import threshold_row
from fecbench.results.records import Result, Target

_REFERENCES = (0.01, 0.1, 0.001, 0.5, 1e-4, 1e-5, 1e-6)  # in order of preference


class Point(NamedTuple):
    result: Result
    row: Row  # of the table of points


@dataclass(frozen=True)
class Standing:
    """A codec at a target.

    Attributes:
        row: Its row of the table of thresholds.
        least, most: The ends of its threshold's interval, signed so that more is noisier.
            An end that the points do not show is infinite.
        nearest: The measured point whose error rate is nearest to the target.
        speed: Mb/s and the ends of their interval: at the threshold, or else at that point.
    """

    row: Row
    least: float
    most: float
    nearest: Point | None
    speed: tuple[float, float, float]

    @property
    def label(self) -> str:
        return str(self.row["label"])

    @property
    def found(self) -> bool:
        return math.isfinite(self.row["threshold"])

    @property
    def known(self) -> bool:
        return math.isfinite(self.least) or math.isfinite(self.most)

    def beats(self, other: "Standing") -> bool:
        """Ends that meet are a point at which one is surely below the target and one above."""
        return self is not other and self.least >= other.most


def measured(curve: Sequence[Point]) -> list[Point]:
    return [point for point in curve if not math.isnan(point.row["fer"])]


def _nearest(points: Sequence[Point], target: Target, sign: int) -> Point | None:
    def distance(point: Point) -> tuple[bool, float, float]:
        rate = point.row[target.measure]
        return (
            rate == 0,
            abs(math.log(rate / target.rate)) if rate else 0,
            -sign * point.row["noise"],
        )

    return min(points, key=distance, default=None)


def _speed(points: Sequence[Point], noise: float) -> tuple[float, float, float]:
    """Interpolated on a logarithmic scale."""
    rows = sorted((point.row for point in points), key=lambda row: row["noise"])
    levels = [row["noise"] for row in rows]
    speed, low, high = (
        float(np.exp(np.interp(noise, levels, np.log([row[name] for row in rows]))))
        for name in ("decode_mbps", "decode_mbps_low", "decode_mbps_high")
    )
    return speed, low, high


def _standing(curve: Sequence[Point], target: Target) -> Standing:
    row = threshold_row([point.result for point in curve], target)
    sign, points = curve[0].result.entry.scale.sign, measured(curve)
    least, most = (sign * row[end] for end in ("threshold_low", "threshold_high")[::sign])
    nearest = None if row["status"] == "failed" else _nearest(points, target, sign)
    speed = math.nan, math.nan, math.nan
    if nearest:
        found = math.isfinite(row["threshold"])
        speed = _speed(points, row["threshold"] if found else nearest.row["noise"])
    least, most = -math.inf if math.isnan(least) else least, math.inf if math.isnan(most) else most
    return Standing(row, least, most, nearest, speed)


def standings(curves: Sequence[Sequence[Point]], target: Target) -> list[Standing]:
    """The codec that survives the most noise comes first, and those with no result last."""
    sign = curves[0][0].result.entry.scale.sign

    def merit(standing: Standing) -> tuple[bool, float, float]:
        estimate = sign * standing.row["threshold"] if standing.found else standing.least
        return standing.known, estimate, standing.most if standing.known else 0

    return sorted((_standing(curve, target) for curve in curves), key=merit, reverse=True)


def ranks(standing: Standing, field: Sequence[Standing]) -> tuple[int, int]:
    """The best and the worst place that the intervals allow, among those with a result."""
    rivals = [other for other in field if other.known]
    best = 1 + sum(other.beats(standing) for other in rivals)
    return best, len(rivals) - sum(standing.beats(other) for other in rivals)


def choose_reference(curves: Sequence[Sequence[Point]]) -> Target:
    """The round FER that the most curves were seen to cross."""

    def crossed(target: Target) -> int:
        rows = (threshold_row([point.result for point in curve], target) for curve in curves)
        return sum(math.isfinite(row["threshold"]) for row in rows)

    return max((Target("fer", rate) for rate in _REFERENCES), key=crossed)
