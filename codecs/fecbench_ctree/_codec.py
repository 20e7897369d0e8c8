"""The public correction-tree codec, which checks its parameters and calls the native code."""

import threading
from fractions import Fraction
from typing import Literal

from fecbench import Bits, Codec, Decoded, InputError, LLRs, Unaligned
from fecbench.support import as_bits, as_llr, as_rate, as_unaligned, check_choice, check_range
from fecbench_ctree._code import Code
from fecbench_ctree._decoder import Decoder
from fecbench_ctree._design import STATE_BITS, Ending, design

Direction = Literal["both", "forward"]
Search = Literal["improved", "paper"]

_MAX_SYMBOL_BITS = 16


def _symbol_bits(rate: Fraction, requested: int | None) -> int:
    """Return the symbol size, after checking that it fits a payload bit and a redundancy bit."""
    size = (9 if rate == Fraction(1, 3) else 8) if requested is None else requested
    check_range("symbol_bits", size, 2, _MAX_SYMBOL_BITS)
    if 1 <= rate * size <= size - 1:
        return size
    fitting = [bits for bits in range(2, _MAX_SYMBOL_BITS + 1) if 1 <= rate * bits <= bits - 1]
    if not fitting:
        raise InputError(f"rate must be from 1/16 to 15/16, not {rate}")
    raise InputError(
        f"rate must be from 1/{size} to {size - 1}/{size} with {size}-bit symbols, not {rate}; "
        f"set symbol_bits={fitting[0]} or more"
    )


class CorrectionTree(Codec):
    """Correction tree (Duda and Korus): a 64-bit state and bidirectional sequential decoding.

    The code resembles a systematic convolutional code with 64 bits of memory. Each symbol is a
    payload of message bits, followed by redundancy bits. The decoder is the stack algorithm with
    the Fano metric, and grows one tree from each end of the frame until the two merge. It takes
    hard decisions, soft LLRs, erasures, and frames with deletions and duplications.

    `Decoded.work` counts steps. A step is the creation of one node.

    Args:
        rate: The payload bits of a symbol divided by all its bits. A symbol needs at least one
            payload bit and one redundancy bit, so the range is 1/8 to 7/8 with 8-bit symbols, and
            1/16 to 15/16 with 16-bit symbols. The ending makes k/n a little lower.
        symbols: The number of symbols that carry the message, from 1 to 100,000.
        max_steps: The most steps for one frame, from the frame's number of symbols (tail included)
            to 4e9. A frame that reaches the limit fails, with `ok` false. A step takes 16 to 24
            bytes of memory, or 32 to 56 with deletions and duplications.
        ending: How the decoder learns the final state. `tail` appends symbols that drive the state
            to a known value. `side` passes the final state as 64 error-free side bits, as Duda and
            Korus do. `none` does neither: the last symbols are weakly protected, and can be wrong
            even if `ok` is true.
        direction: `both` grows a tree from each end of the frame. `forward` grows one tree, from
            the start. With `ending=none` the search is always forward.
        key: Any text. It seeds the transition table and the initial state. It is not encryption.
        symbol_bits: The number of bits in a symbol, from 2 to 16. The default is 8, or 9 at
            rate 1/3.
        search: `improved` looks ahead, and runs the tree that has taken fewer steps since its best
            node. `paper` does neither; use it to compare step counts with those of Duda and Korus.

    Raises:
        InputError: If a parameter is out of range.

    References:
        J. Duda and P. Korus, "Correction Trees as an Alternative to Turbo Codes and Low Density
        Parity Check Codes", 2012, arXiv:1204.5317.

        R. M. Fano, "A heuristic discussion of probabilistic decoding", IEEE Transactions on
        Information Theory, 1963.

        F. Jelinek, "Fast sequential decoding algorithm using a stack", IBM Journal of Research and
        Development, 1969.

    Examples:
        >>> import fecbench
        >>> from fecbench_ctree import CorrectionTree
        >>> codec = CorrectionTree(rate="1/2", symbols=64)
        >>> codec.k, codec.n
        (256, 640)
        >>> channel = fecbench.channel("bsc", 0.03)
        >>> bits = channel.messages(3, codec.k, seed=1)
        >>> decoded = codec.decode(channel.send(codec, bits, seed=1))
        >>> decoded.ok.tolist(), bool((decoded.bits == bits).all())
        ([True, True, True], True)
    """

    name = "ctree"
    work_unit = "steps"
    takes_unaligned = True

    def __init__(
        self,
        rate: Fraction | float | str = Fraction(1, 2),
        symbols: int = 1024,
        max_steps: int = 2_000_000,
        ending: Ending = "tail",
        direction: Direction = "both",
        key: str = "0",
        symbol_bits: int | None = None,
        search: Search = "improved",
    ) -> None:
        rate = as_rate(rate)
        check_range("symbols", symbols, 1, 100_000)
        check_choice("ending", ending, Ending)
        check_choice("direction", direction, Direction)
        check_choice("search", search, Search)
        plan = design(rate, _symbol_bits(rate, symbol_bits), symbols, ending, key)
        # Even a clean frame takes one step for each symbol.
        check_range("max_steps", max_steps, len(plan.formats), 4_000_000_000)
        self.side_bits = STATE_BITS if ending == "side" else 0
        self._code = Code(plan)
        self.k, self.n = self._code.k, self._code.n
        bidirectional = direction == "both" and ending != "none"
        self._decoder = Decoder(self._code, int(max_steps), bidirectional, search == "improved")
        self._lock = threading.Lock()

    def encode(self, bits: Bits) -> Bits:
        """Encode a batch of messages.

        Args:
            bits: The messages, shape (frames, k).

        Returns:
            The codewords, shape (frames, n). With `ending=side`, the last 64 bits are side bits.

        Examples:
            >>> import numpy as np
            >>> from fecbench_ctree import CorrectionTree
            >>> CorrectionTree(symbols=64).encode(np.zeros((2, 256), np.uint8)).shape
            (2, 640)
        """
        return self._code.encode(as_bits(bits, self.k))

    def decode(self, llr: LLRs | Unaligned) -> Decoded:
        """Decode a batch of frames.

        The magnitude of the LLRs matters. For hard decisions, pass +-ln((1 - p) / p) for the
        crossover probability p that you expect, and not +-1.

        Args:
            llr: The LLRs, ln P(0)/P(1), shape (frames, n), with 0 for an erased bit. For frames
                with deletions or duplications, pass an `Unaligned`.

        Returns:
            The messages, a success flag and the number of steps of each frame. If a search fails,
            its message holds the best path of each tree, and the received bits between them.

        Raises:
            MemoryError: If the search needs more memory than is free. Lower `max_steps`.

        Examples:
            >>> import numpy as np
            >>> from fecbench_ctree import CorrectionTree
            >>> codec = CorrectionTree(symbols=64)
            >>> llr = 3.0 - 6.0 * codec.encode(np.zeros((1, codec.k), np.uint8))
            >>> llr[0, 10] *= -1  # one bit error
            >>> decoded = codec.decode(llr)
            >>> int(decoded.bits.sum()), decoded.ok.tolist()
            (0, [True])
        """
        with self._lock:
            if isinstance(llr, Unaligned):
                return self._decoder.decode_unaligned(as_unaligned(llr))
            return self._decoder.decode(as_llr(llr, self.n))
