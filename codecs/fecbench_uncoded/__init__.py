"""The `uncoded` codec, which shows the channel's error rate and the simulation loop's speed."""

from fecbench import Bits, Codec, Decoded, LLRs
from fecbench.support import as_bits, as_llr, check_range
from fecbench_uncoded._signs import signs

__all__ = ["Uncoded"]


class Uncoded(Codec):
    """No coding: each bit is decided by the sign of its LLR.

    An erased bit is decided as 0, so it is wrong half of the time.

    Args:
        k: The number of bits in a frame, from 1 to 2^24.

    Examples:
        >>> import numpy as np
        >>> from fecbench_uncoded import Uncoded
        >>> Uncoded(k=3).decode(np.array([[2.5, -0.1, 0.0]])).bits.tolist()
        [[0, 1, 0]]
    """

    name = "uncoded"

    def __init__(self, k: int = 8192) -> None:
        check_range("k", k, 1, 1 << 24)
        self.k = self.n = k
        # Short frames need a larger batch to amortise the overhead of a call.
        self.preferred_batch = min(64, (1 << 19) // k + 1)

    def encode(self, bits: Bits) -> Bits:
        return as_bits(bits, self.k).copy()

    def decode(self, llr: LLRs) -> Decoded:
        return Decoded(signs(as_llr(llr, self.n)))
