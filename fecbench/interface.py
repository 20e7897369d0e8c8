"""All that the author of a codec must learn."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from os import PathLike
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from fecbench._init_args import RecordsInitArgs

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


@dataclass(frozen=True, eq=False)
class Unaligned:
    """A batch of frames that have lost or gained bits, at places that the receiver does not know.

    Like an array of LLRs, it has a length, its number of frames, and can be sliced by frame.

    Attributes:
        llr: The LLR of each bit that arrived, were it known which sent bit it is a copy of. A
            row is filled up with zeros.
        lengths: How many bits of each frame arrived. Side bits count, and are the last.
        deletion: The probability that a sent bit does not arrive.
        duplication: The probability that a bit which does arrive comes twice.
    """

    llr: LLRs
    lengths: NDArray[np.int64]
    deletion: float
    duplication: float = 0.0

    def __len__(self) -> int:
        return len(self.lengths)

    def __getitem__(self, frames: slice | NDArray[Any] | list[int]) -> "Unaligned":
        return replace(self, llr=self.llr[frames], lengths=self.lengths[frames])

    def copy(self) -> "Unaligned":
        return replace(self, llr=self.llr.copy(), lengths=self.lengths.copy())


class Codec(RecordsInitArgs, ABC):
    """An encoder and its decoder. The constructor's arguments are the codec's parameters.

    Attributes:
        name: What specs call the codec.
        k: Message bits in a frame.
        n: Bits sent for a frame, with every tail, checksum and side bit.
        side_bits: How many of the last bits reach the decoder undamaged. Results mark a codec
            that has any as aided.
        preferred_batch: The frames that `decode` needs in one call to reach its full speed.
        work_unit: What `Decoded.work` counts.
        takes_unaligned: Whether `decode` also takes an `Unaligned`. Runs skip other codecs on
            the channels that return one.
        depends_on: Further files or folders that decide what the codec does, such as the weights
            of a network. If one changes, counting starts afresh. A relative path starts at the
            folder of the file that defines the class.
    """

    name: ClassVar[str]
    k: int
    n: int
    side_bits: int = 0
    preferred_batch: int = 1
    work_unit: str = ""
    takes_unaligned: bool = False
    depends_on: Sequence[str | PathLike[str]] = ()

    @abstractmethod
    def encode(self, bits: Bits) -> NDArray[Any]:
        """Turn messages of shape (frames, k) into codewords of shape (frames, n)."""

    @abstractmethod
    def decode(self, llr: LLRs) -> Decoded | NDArray[Any]:
        """Turn LLRs, ln P(0)/P(1), of shape (frames, n) into messages of shape (frames, k)."""
