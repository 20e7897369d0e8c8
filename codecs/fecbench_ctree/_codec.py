"""The codec's parameters and their limits."""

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


def _symbol_bits(rate: Fraction, asked: int | None) -> int:
    """A size with room for at least one bit of payload and one of redundancy."""
    size = (9 if rate == Fraction(1, 3) else 8) if asked is None else asked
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
    """Correction tree (Duda and Korus): a 64-bit state, searched from both ends of the frame.

    Args:
        rate: Payload bits over symbol bits: 1/8 to 7/8, or up to 1/16 to 15/16 with larger
            symbols. The ending lowers k/n a little.
        symbols: Symbols that carry the message.
        max_steps: Nodes that the search may make before it gives a frame up.
        ending: tail steers the state to a known value with extra symbols; side hands the final
            state to the decoder undamaged, as the paper does; none leaves the end unprotected.
        direction: forward grows one tree only, as does ending=none.
        key: Any text. It seeds the transition table and the initial state.
        symbol_bits: Bits in a symbol, from 2 to 16. By default 8, or 9 at rate 1/3.
        search: improved looks ahead and favours the tree that is less stuck; paper does neither.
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
        # Even a clean frame takes one step a symbol.
        check_range("max_steps", max_steps, len(plan.shapes), 4_000_000_000)
        self.side_bits = STATE_BITS if ending == "side" else 0
        self._code = Code(plan)
        self.k, self.n = self._code.k, self._code.n
        both_ways = direction == "both" and ending != "none"
        self._decoder = Decoder(self._code, int(max_steps), both_ways, search == "improved")
        self._lock = threading.Lock()

    def encode(self, bits: Bits) -> Bits:
        return self._code.encode(as_bits(bits, self.k))

    def decode(self, llr: LLRs | Unaligned) -> Decoded:
        with self._lock:
            if isinstance(llr, Unaligned):
                return self._decoder.decode_unaligned(as_unaligned(llr))
            return self._decoder.decode(as_llr(llr, self.n))
