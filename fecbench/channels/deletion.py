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
        arrives = np.stack([once, twice], axis=2)
        copies = np.stack(
            [random.two_level(words, self._flips, level, -level) for _ in range(2)], 2
        )
        lengths = arrives.sum(axis=(1, 2), dtype=np.int64)
        llr = np.zeros((len(words), lengths.max(initial=0)), np.float32)
        llr[np.arange(llr.shape[1]) < lengths[:, None]] = copies[arrives]
        return Unaligned(llr, lengths, self.noise, self._duplication)
