"""The channel that deletes and duplicates bits."""

import numpy as np

from fecbench.channels.base import Channel, llr_of
from fecbench.channels.randomness import Randomness
from fecbench.interface import Bits, Unaligned
from fecbench.support import check_range


class Deletion(Channel):
    """Deletion channel: each bit is deleted with probability `noise`. A codec must opt in.

    A deleted bit leaves no gap, so the receiver does not know where it was. It does know where
    each frame begins and ends. The bits that arrive have the LLRs of a BSC at `flips`. The
    capacity is not known, so there is no Shannon limit.

    `transmit` returns an `Unaligned`. A run skips the codecs that do not set `takes_unaligned`.

    Args:
        noise: The deletion probability, from 0 to 1.
        duplication: The probability that a bit which is not deleted arrives twice.
        flips: The probability that a bit which arrives is flipped, at most 1/2. The two copies of
            a duplicated bit are flipped independently.

    Examples:
        >>> import fecbench
        >>> channel = fecbench.channel("deletion:duplication=0.01", 0.1)
        >>> channel.transmit([[0, 1] * 50] * 3, seed=1).lengths.tolist()
        [96, 86, 85]

    References:
        M. Mitzenmacher, "A Survey of Results for Deletion Channels and Related Synchronization
        Channels", Probability Surveys, 2009.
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
