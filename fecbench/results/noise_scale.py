"""A channel's range of noise, stretched so that equal steps matter about equally."""

import math
from dataclasses import dataclass

_ROUND_STEPS = (10, 5, 2.5, 2, 1)


def round_step(size: float) -> float:
    """The nearest of 1, 2, 2.5 and 5 times a power of ten."""
    power = 10.0 ** math.floor(math.log10(size))
    return min((step * power for step in _ROUND_STEPS), key=lambda step: abs(math.log(step / size)))


def on_grid(value: float, step: float) -> float:
    """The nearest multiple of `step`, as the float that a user would type."""
    return float(f"{round(value / step) * step:.12g}")


@dataclass(frozen=True)
class NoiseScale:
    """A level's place is its log-odds within the range, and grows with the noise.

    Small probabilities are then spaced by their ratios, and decibels nearly evenly.
    """

    cleanest: float
    noisiest: float

    @property
    def sign(self) -> int:
        """1 where a higher level is noisier, and -1 where it is cleaner."""
        return 1 if self.noisiest > self.cleanest else -1

    def logit(self, noise: float) -> float:
        share = (noise - self.cleanest) / (self.noisiest - self.cleanest)
        if not 0 < share < 1:
            return math.inf if share >= 1 else -math.inf
        return math.log(share / (1 - share))

    def noise(self, place: float) -> float:
        return self.cleanest + (self.noisiest - self.cleanest) / (1 + math.exp(-place))

    def round_noise(self, place: float, slack: float) -> float:
        """The level with the fewest digits whose place is within `slack` of this one."""
        exact = self.noise(place)
        for exponent in range(2, -24, -1):
            for step in (10.0**exponent, 10.0**exponent / 2):
                if abs(self.logit(level := on_grid(exact, step)) - place) <= slack:
                    return level
        return exact
