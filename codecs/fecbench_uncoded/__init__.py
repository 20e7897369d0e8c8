"""No code at all: the channel's own error rate, and the simulation loop's own speed."""

from fecbench import Bits, Codec, Decoded, LLRs
from fecbench.support import as_bits, as_llr, check_range
from fecbench_uncoded._signs import signs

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
        self.preferred_batch = min(64, (1 << 19) // k + 1)  # a call must outlast its overhead

    def encode(self, bits: Bits) -> Bits:
        return as_bits(bits, self.k).copy()

    def decode(self, llr: LLRs) -> Decoded:
        return Decoded(signs(as_llr(llr, self.n)))
