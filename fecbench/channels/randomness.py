"""The random numbers of a channel. Those of a frame depend on its index, and not on its batch."""

import hashlib

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fecbench._errors import InputError
from fecbench.channels._noise import NoiseSource, follow_chain
from fecbench.interface import Bits, LLRs
from fecbench.support import as_bits, check_range

_DRAWS_A_COUNT = 4  # what Philox makes of one value of its counter


def key_of(text: str) -> int:
    return int.from_bytes(hashlib.blake2b(text.encode(), digest_size=8).digest(), "little")


class Randomness:
    """What `Channel.receive` draws from. Results have a row for each frame of the batch.

    Every call gives new, independent numbers. Make the same calls, with the same widths, for
    every batch: a frame then meets the same noise however the frames are split.
    """

    def __init__(self, stream: str, first: int, words: Bits) -> None:
        self._stream, self._first, self._words = stream, first, words
        self._frames, self._calls = len(words), 0

    def _next_key(self) -> int:
        text = f"{self._stream} {self._calls}" if self._calls else self._stream
        self._calls += 1
        return key_of(text)

    def _bits(self, words: ArrayLike) -> Bits:
        if words is self._words:  # these have been checked
            return self._words
        bits = as_bits(words, what="words")
        if len(bits) != self._frames:
            raise InputError(f"draw for all {self._frames} frames at once, not for {len(bits)}")
        return bits

    def _zeros(self, width: int) -> Bits:
        return np.zeros((self._frames, width), np.uint8)

    def _source(self) -> NoiseSource:
        return NoiseSource(self._next_key(), self._first)

    def uniform(self, width: int) -> NDArray[np.float64]:
        """Numbers from [0, 1), of shape (frames, width)."""
        counts = -(-int(width) // _DRAWS_A_COUNT)
        stream = np.random.Philox(key=self._next_key(), counter=self._first * counts)
        return np.random.Generator(stream).random((self._frames, counts * _DRAWS_A_COUNT))[
            :, :width
        ]

    def chance(self, width: int, probability: float) -> NDArray[np.bool_]:
        """True with that probability, of shape (frames, width). Faster than `uniform`."""
        return self.two_level(self._zeros(width), probability, clean=0, hit=1) > 0

    def bursts(self, width: int, enter: float, leave: float) -> NDArray[np.bool_]:
        """A chain of two states, of shape (frames, width), that starts in its steady state.

        Args:
            enter, leave: The probabilities that true follows false, and that false follows true.
        """
        entering, leaving = self.chance(width, enter), self.chance(width, leave)
        before = self.chance(1, enter / (enter + leave) if enter else 0)
        return follow_chain(before, entering, leaving)

    def normal(self, width: int) -> NDArray[np.float32]:
        """Standard normal numbers, of shape (frames, width)."""
        return self.gaussian(self._zeros(width), 0, 1)

    def generators(self) -> list[np.random.Generator]:
        """One for each frame, to draw from in any way. This is the slowest."""
        key, frames = self._next_key(), range(self._first, self._first + self._frames)
        return [np.random.Generator(np.random.Philox(key=key + (at << 64))) for at in frames]

    def two_level(self, words: ArrayLike, probability: float, clean: float, hit: float) -> LLRs:
        """For a 0, `hit` with that probability and else `clean`; for a 1, their negatives."""
        check_range("the probability", probability, 0, 1)
        return self._source().two_level(self._bits(words), probability, clean, hit)

    def gaussian(self, words: ArrayLike, mean: float, deviation: float) -> LLRs:
        """Normal numbers about `mean` for a 0, and about its negative for a 1."""
        return self._source().gaussian(self._bits(words), mean, deviation)
