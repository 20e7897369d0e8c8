"""A channel in one Python file: BPSK in impulsive (Bernoulli-Gaussian) noise."""

import math

import numpy as np
from numpy.typing import NDArray

import fecbench
from fecbench.support import check_range


class Impulsive(fecbench.Channel):
    """Gaussian noise that is much stronger on a few bits. The receiver does not know on which.

    Args:
        noise: Eb/N0 in dB, without the impulses.
        probability: The probability that an impulse hits a bit.
        power: The factor by which an impulse multiplies the variance of the noise.
    """

    name = "my-impulsive"  # what a spec calls it, as in `--channel my-impulsive:power=50`
    noise_label = "Eb/N0 without impulses (dB)"
    noise_range = (60, -60)  # the cleanest level, then the noisiest

    def __init__(self, noise: float, probability: float = 0.05, power: float = 10) -> None:
        super().__init__(noise)
        if not 0 < probability < 1:
            raise ValueError(f"probability must be above 0 and below 1, not {probability}")
        check_range("power", power, 1, 1e6)
        self.probability, self.power = probability, power

    def receive(
        self, words: fecbench.Bits, random: fecbench.Randomness, rate: float
    ) -> NDArray[np.float64]:
        """Turn codewords of shape (frames, n) into LLRs, ln P(0)/P(1), of the same shape."""
        n = words.shape[1]
        variance = 1 / (2 * rate * 10 ** (self.noise / 10))
        # Draw from `random` only. A frame then meets the same noise on every worker.
        hit = random.chance(n, self.probability)
        deviation = np.sqrt(np.where(hit, self.power * variance, variance))
        noise = deviation * random.normal(n)
        received = np.asarray(1.0 - 2.0 * words + noise, np.float64)  # a 0 is sent as +1
        return self._log_density(received - 1, variance) - self._log_density(received + 1, variance)

    def _log_density(self, x: NDArray[np.float64], variance: float) -> NDArray[np.float64]:
        """Return the log of the density of the noise at x, up to a constant."""
        exponent = -(x**2) / (2 * variance)
        background = math.log(1 - self.probability) + exponent
        impulse = math.log(self.probability / math.sqrt(self.power)) + exponent / self.power
        return np.logaddexp(background, impulse)
