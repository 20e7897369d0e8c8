"""BPSK in Rayleigh fading."""

import math

import numpy as np

from fecbench import limits
from fecbench.channels.awgn import Gaussian, Ratio
from fecbench.channels.randomness import Randomness
from fecbench.interface import Bits, LLRs
from fecbench.support import check_range


class Rayleigh(Gaussian):
    """BPSK in Rayleigh fading that the receiver knows; `noise` is the mean SNR in dB.

    Args:
        coherence: How many bits in a row share a fade. Fades are independent of each other.
    """

    name = "rayleigh"
    bounds = ""

    def __init__(self, noise: float, snr: Ratio = "ebn0", coherence: int = 1) -> None:
        super().__init__(noise, snr)
        check_range("coherence", coherence, 1, 2**31)
        self._coherence = coherence

    def _limit(self, rate: float) -> float:
        return limits.rayleigh_limit(rate)

    def receive(self, words: Bits, random: Randomness, rate: float) -> LLRs:
        n, mean = words.shape[1], self._mean_llr(rate)
        fades = -(-n // self._coherence)
        power = (random.normal(fades) ** 2 + random.normal(fades) ** 2) * np.float32(0.5)
        if self._coherence > 1:
            power = power.repeat(min(self._coherence, n), axis=1)[:, :n]
        # Within a fade the channel is Gaussian, with the mean LLR times the power.
        llr = random.gaussian(words, mean, 0) * power
        llr += random.normal(n) * np.sqrt(power) * np.float32(math.sqrt(2 * mean))
        return llr
