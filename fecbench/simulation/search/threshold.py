"""`fecbench threshold`: points just either side of the noise at which a codec meets a target."""

import math
from collections.abc import Mapping

from fecbench.analysis.crossing import Sample, log_odds
from fecbench.config.schema import MAX_COUNT, StopRule
from fecbench.results.records import Counts, Target
from fecbench.simulation.search.bracket import (
    CLEANEST_PLACE,
    NOISIEST_PLACE,
    PROBE_ERRORS,
    Fall,
    Request,
    Search,
    SearchContext,
    scout,
)

_MAX_POINTS = 12
_SPAN = 3  # the scout looks for the target times this, and over it
_PROBE_ERRORS_AT_TARGET = 8
# In half-widths of a point's interval: where to aim, so that it just excludes the target, and how
# far off a point may be and still serve.
_AIM, _NEAR = 1.7, 3.2
_SPARE_FRAMES = 3  # times those that a point should need, in case it lands far too clean


def _has_odds(sample: Sample) -> bool:
    return 0 < sample.rate < 1


class _Hunt:
    def __init__(self, ground: SearchContext, target: Target) -> None:
        self._ground, self._target, self._goal = ground, target, log_odds(target.rate)
        self._points: list[Sample] = []

    def _sample(self, place: float, counts: Counts) -> Sample:
        return Sample.of(place, counts, self._target.measure, self._ground.k)

    def _frames_for(self, errors: float, seen: Mapping[float, Counts]) -> float:
        """The frames that hold so many failures at the target rate."""
        share = 1.0  # of a failed frame that counts as wrong
        if self._target.measure == "ber":
            cleanest = Counts()
            for place in sorted(seen):
                if cleanest.frame_errors < PROBE_ERRORS:
                    cleanest += seen[place]
            share = max(cleanest.bit_errors, 1) / max(cleanest.frame_errors, 1) / self._ground.k
        return errors * max(1, share / self._target.rate)

    def _half_width(self) -> float:
        """That of a point near the target."""
        if usable := list(filter(_has_odds, self._points)):
            near = min(usable, key=lambda point: abs(point.odds - self._goal))
            return near.half_width * math.sqrt((1 - near.rate) / (1 - self._target.rate))
        return 1.96 / math.sqrt(self._ground.limits.frame_errors * (1 - self._target.rate))

    def _lacks(self, side: int) -> bool:
        """Whether no point on the noisy side (1) or the clean one (-1) is both sure and near."""
        rate, near = self._target.rate, _NEAR * self._half_width()
        return not any(
            (point.low > rate if side > 0 else point.high < rate)
            and abs(point.odds - self._goal) < near
            for point in self._points
        )

    def _slope(self, at: Sample, fall: Fall) -> float:
        """Towards the nearest point that differs beyond doubt, or else across the scout's fall."""
        slopes = {
            abs(other.place - at.place): (other.odds - at.odds) / (other.place - at.place)
            for other in filter(_has_odds, self._points)
            if other.place != at.place and (other.low > at.high or other.high < at.low)
        }
        slope = slopes[min(slopes)] if slopes else 0
        return slope if slope > 0 else 2 * math.log(_SPAN) / self._width(fall)

    def _width(self, fall: Fall) -> float:
        """It grows with each point after the second, in case chance misled the scout."""
        return fall.width * 2.0 ** max(len(self._points) - 2, 0)

    def _step(self, start: Sample, aim: float, direction: int, fall: Fall) -> float:
        """One of Newton's method."""
        longest = 2 * self._width(fall)
        if not _has_odds(start):
            return start.place + direction * longest / 4
        rise = max(direction * (aim - start.odds), self._half_width() if self._points else 0)
        return start.place + direction * min(rise / self._slope(start, fall), longest)

    def _place_for(self, side: int, aim: float, fall: Fall) -> float:
        if not self._points:
            probes = [self._sample(*probe) for probe in fall.probes.items()]
            near = min(probes, key=lambda probe: abs(probe.odds - aim))
            if not _has_odds(near):
                return (fall.foot + fall.top) / 2
            return self._step(near, aim, 1 if near.odds < aim else -1, fall)
        below = max((point for point in self._points if point.odds < aim), default=None)
        above = min((point for point in self._points if point.odds >= aim), default=None)
        if below and above and below.place < above.place:
            straight = _has_odds(below) and _has_odds(above)
            share = (aim - below.odds) / (above.odds - below.odds) if straight else 0.5
            return below.place + min(max(share, 0.1), 0.9) * (above.place - below.place)
        if below and (side > 0 or not above):
            return self._step(below, aim, 1, fall)
        assert above
        return self._step(above, aim, -1, fall)

    def _limits(self, aim: float, seen: Mapping[float, Counts]) -> StopRule:
        """The usual limit on frames would put low targets out of reach, so it must be asked for."""
        limits = self._ground.limits
        spare = _SPARE_FRAMES * math.exp(min(max(self._goal - aim, 0), 5))
        frames = min(math.ceil(self._frames_for(spare * limits.frame_errors, seen)), MAX_COUNT)
        if "max_frames" in limits.model_fields_set:
            frames = min(frames, limits.max_frames)
        return limits.model_copy(update={"max_frames": frames})

    def run(self) -> Search:
        ground, rate = self._ground, self._target.rate
        ceiling = 0.5 if self._target.measure == "ber" else ground.guessing
        fall = yield from scout(
            ground,
            lambda counts: self._sample(0, counts).rate,
            rate / _SPAN,
            min(rate * _SPAN, (rate + ceiling) / 2),
            lambda seen: self._frames_for(_PROBE_ERRORS_AT_TARGET, seen),
        )
        seen = dict(fall.probes)
        for _ in range(_MAX_POINTS):
            if not (side := next(filter(self._lacks, (1, -1)), 0)):
                return
            aim = self._goal + side * _AIM * self._half_width()
            place = min(max(self._place_for(side, aim, fall), CLEANEST_PLACE), NOISIEST_PLACE)
            gaps = [abs(place - point.place) / 4 for point in self._points]
            slack = min([min(self._half_width(), 1) * fall.width / 10, *gaps])
            place = ground.scale.logit(noise := ground.scale.round_noise(place, slack))
            beyond = not CLEANEST_PLACE + 1 < place < NOISIEST_PLACE - 1
            if self._points and (beyond or any(point.place == place for point in self._points)):
                return
            seen[place] = counts = yield Request(noise, self._limits(aim, seen))
            self._points.append(point := self._sample(place, counts))
            if not counts.frame_errors and point.high >= rate:
                return  # within these limits, no point can be shown to be below the target


def find_threshold(ground: SearchContext, target: Target) -> Search:
    return _Hunt(ground, target).run()
