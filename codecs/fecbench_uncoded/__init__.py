"""No code at all: the channel's own error rate, and the simulation loop's own speed."""

import numpy as np

from fecbench import Bits, Codec, Decoded, LLRs
from fecbench.support import as_bits, as_llr, check_range

__all__ = ["Uncoded"]


class Uncoded(Codec):
    """No coding: each bit is read from the sign of its LLR.

    Args:
        k: Bits in a frame.
    """

    name = "uncoded"

    def __init__(self, k: int = 8192) -> None:
        check_range("k", k, 1, 1 << 24)
        self.k = self.n = k

    def encode(self, bits: Bits) -> Bits:
        return as_bits(bits, self.k).copy()

    def decode(self, llr: LLRs) -> Decoded:
        llr = as_llr(llr, self.n)
        if np.isnan(llr.min(initial=0)):
            raise ValueError("the LLRs contain NaN; use 0 for a bit that nothing is known about")
        return Decoded((llr < 0).view(np.uint8))
