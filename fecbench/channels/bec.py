"""The binary erasure channel."""

from fecbench import limits
from fecbench.channels._noise import NoiseSource
from fecbench.channels.base import CERTAIN, Channel
from fecbench.interface import Bits, LLRs
from fecbench.support import check_range


class BinaryErasure(Channel):
    """Binary erasure channel, also `erasure`: each bit is lost with probability `noise`."""

    name = "bec"
    noise_label = "Erasure probability"

    def __init__(self, noise: float) -> None:
        check_range("the erasure probability", noise, 0, 1)
        super().__init__(noise)

    def shannon_limit(self, rate: float) -> float:
        return limits.bec_limit(rate)

    def _receive(self, words: Bits, source: NoiseSource, rate: float) -> LLRs:
        return source.two_level(words, self.noise, clean=CERTAIN, hit=0)
