"""`fecbench threshold`: points just either side of the noise at which a codec meets a target."""

import math
from collections.abc import Mapping, Sequence

from fecbench.results.crossing import Sample
from fecbench.results.records import Counts, Target
from fecbench.simulation.search.scout import (
    CLEANEST_PLACE,
    NOISIEST_PLACE,
    Ground,
    Request,
    Search,
    scout,
)
from fecbench.suite import MAX_COUNT

_MAX_POINTS = 10
_SPAN = 3  # the scout looks for the target times this, and over it
_PROBE_ERRORS_AT_TARGET = 8
# In half-widths of a point's interval: where to aim, so that it just excludes the target, and how
# far off a point may be and still serve.
_AIM, _NEAR = 1.7, 4
_SPARE_FRAMES = 3  # times those that a point should need, in case it lands far too clean


def _odds(rate: float) -> float:
    """On this scale a waterfall is nearly straight, from top to foot."""
    rate = min(max(rate, 1e-300), 1 - 1e-9)
    return math.log(rate / (1 - rate))


def _half_width(sample: Sample) -> float:
    return (_odds(sample.high) - _odds(sample.low)) / 2


class _Hunt:
    def __init__(self, ground: Ground, target: Target) -> None:
        self._ground, self._target, self._goal = ground, target, _odds(target.rate)
        self._points: list[Sample] = []

    def _sample(self, place: float, counts: Counts) -> Sample:
        return Sample.of(place, counts, self._target.measure, self._ground.k)

    def _frames_for(self, errors: float, seen: Mapping[float, Counts]) -> float:
        """The frames that hold so many failures at the target rate."""
        burst, k = 1.0, 1
        if self._target.measure == "ber":
            k = self._ground.k
            if failing := [place for place in seen if seen[place].frame_errors]:
                burst = seen[min(failing)].bit_errors / seen[min(failing)].frame_errors
        return errors * max(1, burst / k / self._target.rate)

    def _lacks(self, side: int, half_width: float) -> bool:
        """Whether no point on the noisy side (1) or the clean one (-1) is both sure and near."""
        rate = self._target.rate
        return not any(
            (point.low > rate if side > 0 else point.high < rate)
            and abs(_odds(point.rate) - self._goal) < _NEAR * half_width
            for point in self._points
        )

    def _place_for(self, aim: float, probes: Sequence[Sample], width: float) -> float:
        """A step of Newton's method from the nearest point, kept between those on either side."""
        known = self._points or probes
        usable = [sample for sample in known if 0 < sample.rate < 1]
        cleaner = max((s.place for s in self._points if _odds(s.rate) < aim), default=-math.inf)
        noisier = min((s.place for s in self._points if _odds(s.rate) >= aim), default=math.inf)
        if usable:
            near = min(usable, key=lambda sample: abs(_odds(sample.rate) - aim))
            step = (aim - _odds(near.rate)) / self._slope(near, width)
            place = near.place + min(max(step, -width), width)
        else:
            place = math.nan
        if cleaner < place < noisier or (cleaner > noisier and usable):
            return place
        if math.isfinite(cleaner + noisier):
            return (cleaner + noisier) / 2
        return cleaner + width / 2 if math.isfinite(cleaner) else noisier - width / 2

    def _slope(self, near: Sample, width: float) -> float:
        """Towards the nearest point that differs beyond doubt, or else across the scout's fall."""
        slopes = {
            abs(other.place - near.place): (_odds(other.rate) - _odds(near.rate))
            / (other.place - near.place)
            for other in self._points
            if 0 < other.rate < 1
            and other.place != near.place
            and (other.low > near.high or other.high < near.low)
        }
        slope = slopes[min(slopes)] if slopes else 0
        return slope if slope > 0 else 3 * math.log(_SPAN) / width

    def run(self) -> Search:
        ground, rate, errors = self._ground, self._target.rate, self._ground.limits.frame_errors
        ceiling = 0.5 if self._target.measure == "ber" else 1 - 0.5**ground.k
        fall = yield from scout(
            ground,
            lambda counts: self._sample(0, counts).rate,
            rate / _SPAN,
            min(rate * _SPAN, (rate + ceiling) / 2),
            lambda seen: self._frames_for(_PROBE_ERRORS_AT_TARGET, seen),
        )
        seen, width = dict(fall.probes), max(fall.top - fall.foot, 1e-6)
        probes = [self._sample(*probe) for probe in seen.items()]
        half_width = 1.96 / math.sqrt(errors * (1 - rate))
        for _ in range(_MAX_POINTS):
            if not (side := next((s for s in (1, -1) if self._lacks(s, half_width)), 0)):
                return
            aim = self._goal + side * _AIM * half_width
            place = self._place_for(aim, probes, width)
            place = place if math.isfinite(place) else (fall.foot + fall.top) / 2
            place = min(max(place, CLEANEST_PLACE), NOISIEST_PLACE)
            noise = ground.scale.round_noise(place, min(half_width, 1) * width / 20)
            place = ground.scale.place(noise)
            if any(point.place == place for point in self._points):
                return
            spare = _SPARE_FRAMES * math.exp(max(0, min(self._goal - aim, 10)))
            frames = min(math.ceil(self._frames_for(spare * errors, seen)), MAX_COUNT)
            limits = ground.limits
            if "max_frames" not in limits.model_fields_set or frames < limits.max_frames:
                limits = limits.model_copy(update={"max_frames": frames})
            seen[place] = counts = yield Request(noise, limits)
            self._points.append(point := self._sample(place, counts))
            if not counts.frame_errors and point.high >= rate:
                return  # within these limits, no point can be shown to be below the target
            if usable := [point for point in self._points if 0 < point.rate < 1]:
                half_width = _half_width(min(usable, key=lambda p: abs(_odds(p.rate) - self._goal)))


def find_threshold(ground: Ground, target: Target) -> Search:
    return _Hunt(ground, target).run()
