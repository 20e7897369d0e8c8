"""The interleavers that a channel can apply to the bits of a frame, with any codec."""

import functools
import hashlib
import math
from typing import Literal

import numpy as np
from numpy.typing import NDArray

Interleaver = Literal["none", "block", "random"]


@functools.lru_cache(maxsize=4)
def send_times(n: int, interleaver: Interleaver) -> NDArray[np.intp]:
    """Return, for each of the n bits of a frame, its position in the order of transmission."""
    if interleaver == "none":
        return np.arange(n)
    if interleaver == "block":  # written in rows of a square, and read in columns
        keys = np.arange(n) % (math.isqrt(max(n - 1, 0)) + 1)
    else:  # from a hash, so that no version of numpy changes it
        keys = np.frombuffer(hashlib.shake_128(b"interleaver").digest(8 * n), "<u8")
    return np.argsort(np.argsort(keys, kind="stable"))
