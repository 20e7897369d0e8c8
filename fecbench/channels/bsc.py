"""The binary symmetric channel."""

import math

from fecbench import limits
from fecbench.channels._noise import NoiseSource
from fecbench.channels.base import CERTAIN, Channel
from fecbench.interface import Bits, LLRs
from fecbench.support import check_range


class BinarySymmetric(Channel):
    """Binary symmetric channel: each bit is flipped with probability `noise`."""

    name = "bsc"
    noise_label = "Flip probability"
    noise_range = (0, 0.5)

    def __init__(self, noise: float) -> None:
        check_range("the flip probability", noise, 0, 1)
        super().__init__(noise)

    def shannon_limit(self, rate: float) -> float:
        return limits.bsc_limit(rate)

    def _receive(self, words: Bits, source: NoiseSource, rate: float) -> LLRs:
        # Above 1/2 the level is negative: a receiver that knows the channel inverts what it gets.
        p, least = self.noise, math.exp(-CERTAIN)
        level = math.log(max(1 - p, least) / max(p, least))
        return source.two_level(words, p, clean=level, hit=-level)
