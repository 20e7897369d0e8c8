"""`--noise auto`: points from the top of a codec's waterfall down to where errors become rare."""

import math

from fecbench.results.noise_scale import NoiseScale, on_grid, round_step
from fecbench.results.records import Counts
from fecbench.simulation.search.bracket import CLEANEST_PLACE, Request, Search, SearchContext, scout

_FOOT = 0.01
_PROBE_FRAMES = 100
_STEPS_IN_THE_FALL = 2.8
_MAX_POINTS = 16
_FEW_ERRORS = 3


def _fer(counts: Counts) -> float:
    return counts.frame_errors / counts.frames


class _Steps:
    """Round levels: evenly spaced, or by ratio where the fall spans much of the way to no noise."""

    def __init__(self, scale: NoiseScale, top: float, width: float) -> None:
        self._scale, self._stride = scale, width / _STEPS_IN_THE_FALL
        noisy, clean = scale.noise(top), scale.noise(top - width)
        self._step = 0.0
        self.noise = scale.round_noise(top, self._stride / 4)
        if abs(clean - scale.cleanest) > 2 * abs(noisy - clean) > 1e-9 * abs(noisy):
            step = round_step(abs(noisy - clean) / _STEPS_IN_THE_FALL)
            level = on_grid(noisy, step)
            if math.isfinite(scale.logit(level)):
                self._step, self.noise = math.copysign(step, clean - noisy), level

    def advance(self, steps: int) -> bool:
        """To a cleaner level, if there is one."""
        if self._step:
            self.noise = on_grid(self.noise + steps * self._step, abs(self._step))
        else:
            place = self._scale.logit(self.noise) - steps * self._stride
            self.noise = self._scale.round_noise(place, self._stride / 4)
        return self._scale.logit(self.noise) > CLEANEST_PLACE


def follow_waterfall(ground: SearchContext) -> Search:
    fall = yield from scout(ground, _fer, _FOOT, ground.guessing / 2, lambda _: _PROBE_FRAMES)
    levels, steps, before = _Steps(ground.scale, fall.top, fall.width), 1, 1.0
    for _ in range(_MAX_POINTS):
        counts = yield Request(levels.noise, ground.limits)
        fer, few = _fer(counts), min(_FEW_ERRORS, ground.limits.frame_errors)
        if before / 2 < fer < 0.1:  # an error floor
            steps *= 2
        # With very few frames a point, few errors do not yet mean a low rate.
        if (counts.frame_errors < few and fer < 0.1) or not levels.advance(steps):
            return
        before = fer
