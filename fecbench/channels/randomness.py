"""The random numbers of a channel. Those of a frame depend on its index, and not on its batch."""

import hashlib

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fecbench._errors import InputError
from fecbench.channels._noise import NoiseSource, follow_chain
from fecbench.interface import Bits, LLRs
from fecbench.support import as_bits, check_range

_DRAWS_PER_COUNTER = 4  # Philox makes this many numbers from one value of its counter


def key_of(text: str) -> int:
    """Return the 64-bit key of the generator that a text identifies."""
    return int.from_bytes(hashlib.blake2b(text.encode(), digest_size=8).digest(), "little")


class Randomness:
    """The source of random numbers that `Channel.receive` is given.

    Every call gives new, independent numbers, with one row for each frame of the batch. Make the
    same calls, with the same widths, for every batch. A frame then meets the same noise however
    the frames are split among batches and workers, because the generator (Philox) is
    counter-based: it computes the numbers of a frame from the frame's index.

    `Channel.transmit` builds it. Build one yourself only to try it out.

    Args:
        stream: The text from which the keys of the generator are derived.
        first: The index of the first frame of the batch.
        words: The codewords of the batch: C-contiguous uint8 of shape (frames, n).

    Examples:
        Frame 2 gets the same numbers in a batch of three as it does alone.

        >>> import fecbench
        >>> import numpy as np
        >>> words = np.zeros((3, 8), np.uint8)
        >>> batch = fecbench.Randomness("example", 0, words).uniform(4)
        >>> alone = fecbench.Randomness("example", 2, words[2:]).uniform(4)
        >>> bool((batch[2] == alone[0]).all())
        True

    References:
        J. K. Salmon, M. A. Moraes, R. O. Dror and D. E. Shaw, "Parallel Random Numbers: As Easy
        as 1, 2, 3", SC11, 2011.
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
        """Return uniform numbers from [0, 1), as float64 of shape (frames, width).

        Args:
            width: The number of values for each frame.

        Examples:
            >>> import fecbench
            >>> import numpy as np
            >>> random = fecbench.Randomness("example", 0, np.zeros((1, 8), np.uint8))
            >>> random.uniform(3).round(2)
            array([[0.12, 0.36, 0.3 ]])
        """
        counts = -(-int(width) // _DRAWS_PER_COUNTER)
        stream = np.random.Philox(key=self._next_key(), counter=self._first * counts)
        values = np.random.Generator(stream).random((self._frames, counts * _DRAWS_PER_COUNTER))
        return values[:, :width]

    def chance(self, width: int, probability: float) -> NDArray[np.bool_]:
        """Return independent booleans of shape (frames, width). This is faster than `uniform`.

        Args:
            width: The number of values for each frame.
            probability: The probability that a value is true.

        Examples:
            >>> import fecbench
            >>> import numpy as np
            >>> random = fecbench.Randomness("example", 0, np.zeros((1, 8), np.uint8))
            >>> random.chance(10, 0.3).astype(int)
            array([[0, 0, 1, 1, 0, 0, 0, 0, 0, 1]])
        """
        return self.two_level(self._zeros(width), probability, clean=0, hit=1) > 0

    def bursts(self, width: int, enter: float, leave: float) -> NDArray[np.bool_]:
        """Return a two-state Markov chain for each frame, as booleans of shape (frames, width).

        Each chain starts in its steady state.

        Args:
            width: The number of steps for each frame.
            enter: The probability that true follows false.
            leave: The probability that false follows true.

        Examples:
            >>> import fecbench
            >>> import numpy as np
            >>> random = fecbench.Randomness("example", 0, np.zeros((1, 8), np.uint8))
            >>> random.bursts(20, enter=0.2, leave=0.2).astype(int)
            array([[0, 0, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 0, 0, 0, 0, 1]])
        """
        entering, leaving = self.chance(width, enter), self.chance(width, leave)
        before = self.chance(1, enter / (enter + leave) if enter else 0)
        return follow_chain(before, entering, leaving)

    def normal(self, width: int) -> NDArray[np.float32]:
        """Return standard normal numbers, as float32 of shape (frames, width).

        Args:
            width: The number of values for each frame.

        Examples:
            >>> import fecbench
            >>> import numpy as np
            >>> random = fecbench.Randomness("example", 0, np.zeros((1, 8), np.uint8))
            >>> random.normal(3).round(2)
            array([[-0.61, -2.06, -0.1 ]], dtype=float32)
        """
        return self.gaussian(self._zeros(width), 0, 1)

    def generators(self) -> list[np.random.Generator]:
        """Return a numpy generator for each frame, to use in any way. This is the slowest method.

        Examples:
            >>> import fecbench
            >>> import numpy as np
            >>> random = fecbench.Randomness("example", 0, np.zeros((2, 8), np.uint8))
            >>> np.shape([generator.poisson(3, size=8) for generator in random.generators()])
            (2, 8)
        """
        key, frames = self._next_key(), range(self._first, self._first + self._frames)
        return [np.random.Generator(np.random.Philox(key=key + (at << 64))) for at in frames]

    def two_level(self, words: ArrayLike, probability: float, clean: float, hit: float) -> LLRs:
        """Return LLRs that take one of two levels at random. `bsc` and `bec` are this one call.

        A 0 gets `hit` with the given probability, and `clean` otherwise. A 1 gets their negatives.

        Args:
            words: The bits that are sent, with one row for each frame of the batch.
            probability: The probability that the noise hits a bit.
            clean: The LLR of a 0 that is not hit.
            hit: The LLR of a 0 that is hit: `-clean` for a flip, or 0 for an erasure.

        Examples:
            >>> import fecbench
            >>> import numpy as np
            >>> words = np.uint8([[0, 0, 0, 1, 1, 1]])
            >>> random = fecbench.Randomness("example", 0, words)
            >>> random.two_level(words, 0.3, clean=5, hit=-1).tolist()
            [[5.0, 5.0, -1.0, 1.0, -5.0, -5.0]]
        """
        check_range("the probability", probability, 0, 1)
        return self._source().two_level(self._bits(words), probability, clean, hit)

    def gaussian(self, words: ArrayLike, mean: float, deviation: float) -> LLRs:
        """Return Gaussian LLRs, with mean `mean` for a 0 and `-mean` for a 1. `awgn` uses this.

        Args:
            words: The bits that are sent, with one row for each frame of the batch.
            mean: The mean LLR of a 0.
            deviation: The standard deviation of every LLR.

        Examples:
            >>> import fecbench
            >>> import numpy as np
            >>> words = np.uint8([[0, 0, 1, 1]])
            >>> random = fecbench.Randomness("example", 0, words)
            >>> random.gaussian(words, mean=8, deviation=4).round(1)
            array([[ 5.6, -0.2, -8.4, -8.3]], dtype=float32)
        """
        return self._source().gaussian(self._bits(words), mean, deviation)
