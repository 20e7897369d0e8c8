"""The channel that deletes and duplicates bits."""

import numpy as np

from fecbench.channels.base import Channel, llr_of
from fecbench.channels.randomness import Randomness
from fecbench.interface import Bits, Unaligned
from fecbench.support import check_range


class Deletion(Channel):
    """Each bit vanishes, leaving no gap, with probability `noise`. A codec must opt in.

    Args:
        duplication: The probability that a bit which is not deleted arrives twice.
        flips: The probability that a bit which arrives is flipped. Each copy has its own chance.
    """

    name = "deletion"
    noise_label = "Deletion probability"
    unaligned = True

    def __init__(self, noise: float, duplication: float = 0.0, flips: float = 0.0) -> None:
        super().__init__(noise)
        check_range("duplication", duplication, 0, 1)
        check_range("flips", flips, 0, 0.5)
        self._duplication, self._flips = duplication, flips

    def receive(self, words: Bits, random: Randomness, rate: float) -> Unaligned:
        n, level = words.shape[1], llr_of(self._flips)
        once = ~random.chance(n, self.noise)
        twice = once & random.chance(n, self._duplication)
        copies = once.view(np.uint8) + twice
        lengths = copies.sum(axis=1, dtype=np.int64)
        inside = np.arange(lengths.max(initial=0)) < lengths[:, None]
        bits = np.zeros(inside.shape, np.uint8)
        bits[inside] = words.repeat(copies.ravel()) if self._duplication else words[once]
        # The width follows the batch, but a flip depends on its frame and position alone.
        llr = np.where(inside, random.two_level(bits, self._flips, level, -level), np.float32(0))
        return Unaligned(llr, lengths, self.noise, self._duplication)
