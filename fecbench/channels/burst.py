"""The Gilbert-Elliott channel."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from fecbench import limits
from fecbench._errors import InputError
from fecbench.channels.base import Channel, llr_of
from fecbench.channels.interleavers import Interleaver, send_times
from fecbench.channels.randomness import Randomness
from fecbench.interface import Bits, LLRs
from fecbench.support import check_choice, check_range


class Burst(Channel):
    """Gilbert-Elliott channel: bits are flipped in bursts, with probability `noise` overall.

    Args:
        length: The mean length of a burst, in bits.
        bad: The flip probability within a burst.
        good: The flip probability between bursts.
        interleaver: Reorders the bits of a frame before they are sent, and back on arrival.
        known: Whether the receiver knows where the bursts are. If not, all LLRs have one size.
    """

    name = "burst"
    noise_label = "Mean flip probability"
    noise_range = (0, 0.5)

    def __init__(
        self,
        noise: float,
        length: float = 16.0,
        bad: float = 0.5,
        good: float = 0.0,
        interleaver: Interleaver = "none",
        known: bool = False,
    ) -> None:
        super().__init__(noise)
        check_range("length", length, 1, 1e9)
        check_choice("interleaver", interleaver, Interleaver)
        share = (noise - good) / (bad - good)  # of the bits, in bursts
        if share <= length / (length + 1):
            self._enter, self._leave = min(1, share / (1 - share) / length), 1 / length
        else:  # the gaps are down to one bit, so the bursts grow
            self._enter, self._leave = 1, (1 - share) / share
        self._bad, self._good, self._interleaver, self._known = bad, good, interleaver, known

    @classmethod
    def noise_range_for(cls, options: Mapping[str, Any]) -> tuple[float, float]:
        good, bad = options["good"], options["bad"]
        check_range("bad", bad, 0, 0.5)
        if not 0 <= good < bad:
            raise InputError(f"good must be at least 0 and below bad, which is {bad}, not {good}")
        return good, bad

    def shannon_limit(self, rate: float) -> float | None:
        """Only with known states is there a closed form: the mean of their two capacities."""
        good, bad = limits.bsc_capacity(self._good), limits.bsc_capacity(self._bad)
        if not (self._known and good >= rate > bad):
            return None
        return self._good + (self._bad - self._good) * (good - rate) / (good - bad)

    def receive(self, words: Bits, random: Randomness, rate: float) -> LLRs:
        n = words.shape[1]
        # Flips are independent once the states are given, so only the states need reordering.
        states = random.bursts(n, self._enter, self._leave)
        in_burst = states.take(send_times(n, self._interleaver), axis=1)

        def flipped(probability: float) -> LLRs:
            level = llr_of(probability if self._known else self.noise)
            return random.two_level(words, probability, level, -level)

        return np.where(in_burst, flipped(self._bad), flipped(self._good))
