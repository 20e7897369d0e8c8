"""A codec in one Python file: a Hamming code with syndrome decoding.

R. W. Hamming, "Error detecting and error correcting codes", Bell System Technical Journal, 1950.
"""

import numpy as np

import fecbench
from fecbench.support import check_range


class Hamming(fecbench.Codec):
    """A Hamming code, which corrects one bit error in a frame.

    Args:
        m: Parity bits. A frame has 2^m - 1 bits.
    """

    name = "my-hamming"  # what a spec calls it, as in `--codec my-hamming:m=4`

    def __init__(self, m: int = 3) -> None:
        check_range("m", m, 2, 12)  # a ValueError here refuses the run before it starts
        self.n = 2**m - 1
        self.k = self.n - m
        # The columns of the parity-check matrix are the numbers 1 to n, in binary. The powers of
        # two come last, so that a codeword is the message followed by the parity bits.
        self._powers = 1 << np.arange(m)
        others = np.setdiff1d(np.arange(1, self.n + 1), self._powers)
        self._columns = np.concatenate([others, self._powers])

    def encode(self, bits: fecbench.Bits) -> fecbench.Bits:
        """Turn messages of shape (frames, k) into codewords of shape (frames, n)."""
        syndrome = np.bitwise_xor.reduce(bits * self._columns[: self.k], axis=1, keepdims=True)
        parity = (syndrome & self._powers) != 0  # these bits bring the syndrome to zero
        return np.hstack([bits, parity])

    def decode(self, llr: fecbench.LLRs) -> fecbench.Bits:
        """Turn LLRs of shape (frames, n) into messages of shape (frames, k)."""
        hard = (llr < 0).astype(np.uint8)  # an LLR is ln P(0)/P(1), so negative means 1
        syndrome = np.bitwise_xor.reduce(hard * self._columns, axis=1, keepdims=True)
        # After one bit error, the syndrome equals the column of that bit.
        corrected: fecbench.Bits = hard ^ (self._columns == syndrome)
        return corrected[:, : self.k]
