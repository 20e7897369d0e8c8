"""The binary erasure channel."""

from fecbench import limits
from fecbench.channels.base import CERTAIN, Channel
from fecbench.channels.randomness import Randomness
from fecbench.interface import Bits, LLRs


class BinaryErasure(Channel):
    """Binary erasure channel, also `erasure`: each bit is lost with probability `noise`."""

    name = "bec"
    noise_label = "Erasure probability"
    bounds = "bec"

    def shannon_limit(self, rate: float) -> float:
        return limits.bec_limit(rate)

    def receive(self, words: Bits, random: Randomness, rate: float) -> LLRs:
        return random.two_level(words, self.noise, clean=CERTAIN, hit=0)
