"""Maps a channel's noise levels to a log-odds scale, on which equal steps matter about equally."""

import math
from dataclasses import dataclass

_ROUND_STEPS = (10, 5, 2.5, 2, 1)


def round_step(size: float) -> float:
    """Return the number nearest to `size` that is 1, 2, 2.5 or 5 times a power of ten."""
    power = 10.0 ** math.floor(math.log10(size))
    return min((step * power for step in _ROUND_STEPS), key=lambda step: abs(math.log(step / size)))


def on_grid(value: float, step: float) -> float:
    """Return the nearest multiple of `step`, as the float that a user would type."""
    return float(f"{round(value / step) * step:.12g}")


@dataclass(frozen=True)
class NoiseScale:
    """A channel's range of noise levels, from the cleanest to the noisiest.

    The logit of a level is the log-odds of its position in the range, and grows with the noise.
    On that scale, small probabilities are spaced by their ratios, and decibels nearly evenly.
    """

    cleanest: float
    noisiest: float

    @property
    def sign(self) -> int:
        """1 if a higher level is noisier, as on the BSC, and -1 if it is cleaner, as for an SNR."""
        return 1 if self.noisiest > self.cleanest else -1

    def logit(self, noise: float) -> float:
        """Return the logit of a noise level. It is infinite at the ends of the range."""
        share = (noise - self.cleanest) / (self.noisiest - self.cleanest)
        if not 0 < share < 1:
            return math.inf if share >= 1 else -math.inf
        return math.log(share / (1 - share))

    def noise(self, logit: float) -> float:
        """Return the noise level whose logit is `logit`."""
        return self.cleanest + (self.noisiest - self.cleanest) / (1 + math.exp(-logit))

    def round_noise(self, logit: float, slack: float) -> float:
        """Return the level with the fewest digits whose logit is within `slack` of `logit`."""
        exact = self.noise(logit)
        for exponent in range(2, -24, -1):
            for step in (10.0**exponent, 10.0**exponent / 2):
                level = on_grid(exact, step)
                if abs(self.logit(level) - logit) <= slack:
                    return level
        return exact
