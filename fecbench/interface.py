"""All that the author of a codec must learn."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from fecbench._arguments import Remembering

Bits = NDArray[np.uint8]
LLRs = NDArray[np.float32]


@dataclass(frozen=True, eq=False)
class Decoded:
    """What a decoder made of a batch of frames.

    Attributes:
        bits: The messages, shape (frames, k).
        ok: The decoder's own verdict on each frame, if it has one.
        work: The steps or iterations that each frame took, if it counts them.
    """

    bits: NDArray[Any]
    ok: NDArray[np.bool_] | None = None
    work: NDArray[np.int64] | None = None


class Codec(Remembering, ABC):
    """An encoder and its decoder. The constructor's arguments are the codec's parameters.

    Attributes:
        name: What specs call the codec.
        k: Message bits in a frame.
        n: Bits sent for a frame, with every tail, checksum and side bit.
        side_bits: How many of the last bits reach the decoder undamaged. Results mark a codec
            that has any as aided.
        preferred_batch: The frames that `decode` needs in one call to reach its full speed.
        work_unit: What `Decoded.work` counts.
    """

    name: ClassVar[str]
    k: int
    n: int
    side_bits: int = 0
    preferred_batch: int = 1
    work_unit: str = ""

    @abstractmethod
    def encode(self, bits: Bits) -> NDArray[Any]:
        """Turn messages of shape (frames, k) into codewords of shape (frames, n)."""

    @abstractmethod
    def decode(self, llr: LLRs) -> Decoded | NDArray[Any]:
        """Turn LLRs, ln P(0)/P(1), of shape (frames, n) into messages of shape (frames, k)."""
