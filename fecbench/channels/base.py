"""What every channel has in common."""

import hashlib
import operator
from abc import ABC, abstractmethod
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from fecbench._errors import InputError
from fecbench.channels._noise import NoiseSource
from fecbench.interface import Bits, LLRs
from fecbench.support import as_bits, check_range

# The LLR of a bit that is known. It is finite, and so is its exponential in float32.
CERTAIN = 64.0

# Part of every key, and so of every stored result. Raise it if any frame would change.
_STREAM_VERSION = 1


class Channel(ABC):
    """A channel at one level of noise. Get one from `fecbench.channel`.

    Attributes:
        name: What specs call the channel.
        noise: Its level of noise.
        noise_label: What that number is, for the axis of a figure.
        noise_range: The cleanest level and the noisiest, between which searches look.
    """

    name: ClassVar[str]
    noise_label: str
    noise_range: ClassVar[tuple[float, float]] = (0, 1)

    def __init__(self, noise: float) -> None:
        self.noise = float(noise) + 0.0  # -0.0 must name the same frames as 0.0

    def transmit(
        self, words: ArrayLike, seed: int, *, start: int = 0, rate: float = 1.0, side_bits: int = 0
    ) -> LLRs:
        """Send codewords of shape (frames, n), and return their LLRs.

        Args:
            seed: With the channel and its noise, fixes the noise of every frame.
            start: The index of the first frame. A frame's noise depends on its index alone.
            rate: The code's k/n, for channels whose noise is stated per message bit.
            side_bits: How many of the last bits of a frame arrive undamaged.
        """
        sent = as_bits(words, what="codewords")
        check_range("side_bits", side_bits, 0, sent.shape[1])
        if not 0 < rate <= 1:
            raise InputError(f"rate must be above 0 and at most 1, not {rate}")
        llr = self._receive(sent, self._source("noise", seed, start), float(rate))
        if side_bits:
            llr[:, -side_bits:] = np.where(sent[:, -side_bits:], -CERTAIN, CERTAIN)
        return llr

    def messages(self, frames: int, k: int, seed: int, *, start: int = 0) -> Bits:
        """The random messages that a run with this seed sends here, from frame `start` on."""
        return self._source("messages", seed, start).bits(frames, k)

    @abstractmethod
    def shannon_limit(self, rate: float) -> float:
        """The noise at which the channel's capacity equals `rate`."""

    @abstractmethod
    def _receive(self, words: Bits, source: NoiseSource, rate: float) -> LLRs: ...

    def _identity(self) -> str:
        """Equal for two channels exactly when they do the same to every frame."""
        return f"{_STREAM_VERSION} {self.name} {self.noise!r}"

    def _source(self, purpose: str, seed: int, start: int) -> NoiseSource:
        check_range("start", start, 0, 2**63)
        text = f"{self._identity()} {purpose} {operator.index(seed)}"
        key = hashlib.blake2b(text.encode(), digest_size=8).digest()
        return NoiseSource(int.from_bytes(key, "little"), start)
