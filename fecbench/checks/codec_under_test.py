"""A codec under examination, and frames to try it on."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from fecbench import registry
from fecbench.checks.outputs import ENCODED, Received, as_decoded, shaped
from fecbench.checks.result import Beat
from fecbench.interface import Bits, Decoded, LLRs
from fecbench.support import as_bits

CLEAN = 8.0  # an LLR that is sure, and that no arithmetic overflows on

_BITS_A_BATCH = 2048


class Subject:
    """Its methods check what the codec returns, and share no array with it.

    Attributes:
        frames: Enough for a test of statistics, and few enough for a slow decoder.
    """

    def __init__(self, factory: registry.CodecFactory, beat: Beat) -> None:
        self._recipe, self._beat = factory, beat
        beat(0, 0)
        self.codec = factory.build(factory.resolve())
        self.k, self.n = int(self.codec.k), int(self.codec.n)
        self.frames = max(8, _BITS_A_BATCH // self.k)
        self.random = np.random.default_rng(1)

    def twin(self) -> "Subject":
        """Built again, as on another worker."""
        return Subject(self._recipe, self._beat)

    def encode(self, bits: Bits, *, lend: bool = False) -> Bits:
        self._beat(0, 1)
        words = self.codec.encode(bits if lend else bits.copy())
        return as_bits(shaped(words, len(bits), self.n, ENCODED), what=ENCODED).copy()

    def decode(self, llr: Received, *, lend: bool = False) -> Decoded:
        self._beat(0, 1)
        given: Any = llr if lend else llr.copy()
        out = as_decoded(self.codec.decode(given), len(llr), self.k)
        return Decoded(out.bits.copy(), out.ok, out.work)

    def messages(self, frames: int) -> Bits:
        return self.random.integers(0, 2, (frames, self.k), np.uint8)

    def clean(self, bits: Bits, size: float = CLEAN) -> LLRs:
        return np.where(self.encode(bits), -size, size).astype(np.float32)

    def send(self, words: Bits, channel: str, noise: float) -> Any:
        rate, side_bits = self.k / self.n, self.codec.side_bits
        return registry.channel(channel, noise).transmit(words, 1, rate=rate, side_bits=side_bits)

    def noisy(self, words: Bits) -> list[Received]:
        """A batch of each kind that it takes. The LLRs are easy, hard and hopeless by turns."""
        points = [("awgn", 8), ("awgn", -3), ("bsc", 0.01), ("bec", 0.3), ("awgn", 2.5), ("bsc", 0)]
        llr = np.empty(words.shape, np.float32)
        for at, point in enumerate(points):
            llr[at :: len(points)] = self.send(words[at :: len(points)], *point)
        return [llr, self.send(words, "deletion", 0.02)] if self.codec.takes_unaligned else [llr]


def whole(out: Decoded) -> NDArray[Any]:
    """All that a decoder said of each frame, as one row."""
    return np.column_stack([part for part in (out.bits, out.ok, out.work) if part is not None])
