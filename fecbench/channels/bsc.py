"""The binary symmetric channel."""

from fecbench import limits
from fecbench.channels.base import Channel, llr_of
from fecbench.channels.randomness import Randomness
from fecbench.interface import Bits, LLRs
from fecbench.support import check_range


class BinarySymmetric(Channel):
    """Binary symmetric channel: each bit is flipped with probability `noise`."""

    name = "bsc"
    noise_label = "Flip probability"
    noise_range = (0, 0.5)
    bounds = "bsc"

    def __init__(self, noise: float) -> None:
        check_range("noise", noise, 0, 1)  # more than searches need
        self.noise = float(noise)

    def shannon_limit(self, rate: float) -> float:
        return limits.bsc_limit(rate)

    def receive(self, words: Bits, random: Randomness, rate: float) -> LLRs:
        # Above 1/2 the level is negative: a receiver that knows the channel inverts what it gets.
        level = llr_of(self.noise)
        return random.two_level(words, self.noise, clean=level, hit=-level)
