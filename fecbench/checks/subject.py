"""A codec under examination, and frames to try it on."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from fecbench import registry
from fecbench._outputs import ENCODED, as_decoded, shaped
from fecbench.checks.verdicts import Announce
from fecbench.interface import Bits, Decoded, LLRs
from fecbench.support import as_bits

CLEAN = 8.0  # an LLR that is sure, and that no arithmetic overflows on

_BITS_A_BATCH = 2048


class Subject:
    """Its methods check what the codec returns, and share no array with it.

    Attributes:
        frames: Enough for a test of statistics, and few enough for a slow decoder.
    """

    def __init__(self, recipe: registry.CodecRecipe, announce: Announce) -> None:
        self._recipe, self._announce = recipe, announce
        announce(0, 0)
        self.codec = recipe.build(recipe.resolve())
        self.k, self.n = int(self.codec.k), int(self.codec.n)
        self.frames = max(8, _BITS_A_BATCH // self.k)
        self.random = np.random.default_rng(1)

    def twin(self) -> "Subject":
        """Built again, as on another worker."""
        return Subject(self._recipe, self._announce)

    def encode(self, bits: Bits, *, lend: bool = False) -> Bits:
        self._announce(0, 1)
        words = self.codec.encode(bits if lend else bits.copy())
        return as_bits(shaped(words, len(bits), self.n, ENCODED), what=ENCODED).copy()

    def decode(self, llr: LLRs, *, lend: bool = False) -> Decoded:
        self._announce(0, 1)
        out = as_decoded(self.codec.decode(llr if lend else llr.copy()), len(llr), self.k)
        return Decoded(out.bits.copy(), out.ok, out.work)

    def messages(self, frames: int) -> Bits:
        return self.random.integers(0, 2, (frames, self.k), np.uint8)

    def clean(self, bits: Bits, size: float = CLEAN) -> LLRs:
        return np.where(self.encode(bits), -size, size).astype(np.float32)

    def noisy(self, words: Bits) -> LLRs:
        """Easy, hard and hopeless frames by turns, from each kind of channel."""
        points = [("awgn", 8), ("awgn", -3), ("bsc", 0.01), ("bec", 0.3), ("awgn", 2.5), ("bsc", 0)]
        llr = np.empty(words.shape, np.float32)
        for at, (name, noise) in enumerate(points):
            llr[at :: len(points)] = registry.channel(name, noise).transmit(
                words[at :: len(points)], 1, rate=self.k / self.n, side_bits=self.codec.side_bits
            )
        return llr


def whole(out: Decoded) -> NDArray[Any]:
    """All that a decoder said of each frame, as one row."""
    return np.column_stack([part for part in (out.bits, out.ok, out.work) if part is not None])
