"""A frame dealt out over packets, of which some are lost and others damaged."""

from typing import Literal

import numpy as np
from numpy.typing import NDArray

from fecbench import limits
from fecbench.channels.base import CERTAIN, Channel, llr_of
from fecbench.channels.interleavers import Interleaver, send_times
from fecbench.channels.randomness import Randomness
from fecbench.interface import Bits, LLRs
from fecbench.support import check_choice, check_range

Losses = Literal["independent", "fixed"]

_Marks = NDArray[np.bool_]


class Packets(Channel):
    """Bit i of every symbol travels in packet i, and a packet is lost with probability `noise`.

    The receiver knows which packets are missing and which are damaged, but not where.

    Args:
        count: Packets in a frame: bit j is in packet j mod count. For ctree, its symbol_bits.
        losses: With fixed, every frame loses noise x count packets, chosen at random, and the
            share `damaged` of the rest is damaged. A fraction is rounded up with that probability.
        flips: The flip probability within a damaged packet.
        damaged: The probability that a packet which arrives is damaged.
        interleaver: Reorders the bits before they are dealt out, for codes that a stride upsets.
    """

    name = "packets"
    noise_label = "Share of packets lost"

    def __init__(
        self,
        noise: float,
        count: int = 8,
        losses: Losses = "independent",
        flips: float = 0.0,
        damaged: float = 1.0,
        interleaver: Interleaver = "none",
    ) -> None:
        super().__init__(noise)
        check_range("count", count, 1, 65536)
        check_choice("losses", losses, Losses)
        check_range("flips", flips, 0, 0.5)
        check_range("damaged", damaged, 0, 1)
        check_choice("interleaver", interleaver, Interleaver)
        self._count, self._fixed = count, losses == "fixed"
        self._flips, self._damaged, self._interleaver = flips, damaged, interleaver

    def shannon_limit(self, rate: float) -> float | None:
        """Independent losses have none: at any noise, some frames keep too few packets."""
        capacity = 1 - self._damaged * (1 - limits.bsc_capacity(self._flips))
        return 1 - rate / capacity if self._fixed and capacity >= rate else None

    def _fates(self, random: Randomness) -> tuple[_Marks, _Marks]:
        """Which packets are lost, and which are damaged if they are not."""
        count = self._count
        if not self._fixed:
            return random.chance(count, self.noise), random.chance(count, self._damaged)
        ranks, rounding = random.uniform(count).argsort(axis=1), random.uniform(2)
        lost = np.floor(self.noise * count + rounding[:, :1])
        return ranks < lost, ranks < lost + np.floor(
            self._damaged * (count - lost) + rounding[:, 1:]
        )

    def receive(self, words: Bits, random: Randomness, rate: float) -> LLRs:
        packet = send_times(words.shape[1], self._interleaver) % self._count
        level = llr_of(self._flips)
        lost, damaged = (marks.take(packet, axis=1) for marks in self._fates(random))
        whole = random.two_level(words, 0, CERTAIN, CERTAIN)
        llr = np.where(damaged, random.two_level(words, self._flips, level, -level), whole)
        return np.where(lost, np.float32(0), llr)
