"""A codec whose decoder is a C library, called through ctypes. The encoder stays in Python.

The decoder is the fast Hadamard transform: F. J. MacWilliams and N. J. A. Sloane, "The Theory of
Error-Correcting Codes", North-Holland, 1977, chapter 14.
"""

import ctypes
from pathlib import Path

import numpy as np
from numpy.ctypeslib import ndpointer

import fecbench
from fecbench.support import as_llr, check_range

SOURCE = Path(__file__).with_name("reed_muller.c")
LIBRARY = Path(__file__).with_name("libreed_muller.so")


class ReedMuller(fecbench.Codec):
    """The first-order Reed-Muller code RM(1, m), with maximum-likelihood decoding.

    Args:
        m: A frame has m + 1 message bits and 2^m sent bits.
    """

    name = "my-reed-muller"

    def __init__(self, m: int = 5) -> None:
        check_range("m", m, 1, 12)  # the C code has room for no more
        self.m, self.k, self.n = m, m + 1, 2**m
        # Row i of the generator matrix holds bit i of each position. The last row is all ones.
        rows = [(np.arange(self.n) >> i) & 1 for i in range(m)]
        self._generator = np.array([*rows, np.ones(self.n)], np.uint8)

        if not LIBRARY.exists():  # a run then skips this codec, and shows the message
            raise fecbench.UnavailableError(
                f"build the decoder: cc -O2 -shared -fPIC -o {LIBRARY} {SOURCE}"
            )
        # fecbench sees that the library is loaded. If it changes, counting starts afresh.
        self._decode = ctypes.CDLL(str(LIBRARY)).reed_muller_decode
        self._decode.restype = None
        self._decode.argtypes = [
            ctypes.c_int,
            ctypes.c_size_t,
            ndpointer(np.float32, flags="C_CONTIGUOUS"),
            ndpointer(np.uint8, flags="C_CONTIGUOUS"),
        ]

    def encode(self, bits: fecbench.Bits) -> fecbench.Bits:
        """Turn messages of shape (frames, k) into codewords of shape (frames, n)."""
        return (bits @ self._generator) % 2

    def decode(self, llr: fecbench.LLRs) -> fecbench.Bits:
        """Turn LLRs of shape (frames, n) into messages of shape (frames, k)."""
        llr = as_llr(llr, self.n)  # C cannot check the type, the shape or the layout
        bits = np.empty((len(llr), self.k), np.uint8)
        self._decode(self.m, len(llr), llr, bits)  # one call for the whole batch
        return bits
