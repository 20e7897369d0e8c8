"""The codec's parameters and their limits."""

import threading
from fractions import Fraction
from typing import Literal

from fecbench import Bits, Codec, Decoded, InputError, LLRs
from fecbench.support import as_bits, as_llr, as_rate, check_range
from fecbench_ctree._code import Code
from fecbench_ctree._decoder import Decoder
from fecbench_ctree._design import STATE_BITS, Ending, design


class CorrectionTree(Codec):
    """Correction tree (Duda and Korus): a 64-bit state, searched from both ends of the frame.

    Args:
        rate: Payload bits over symbol bits, from 1/4 to 7/8. The ending lowers k/n a little.
        symbols: Symbols that carry the message. A symbol has 8 bits, or 9 at rate 1/3.
        max_steps: Nodes that the search may make before it gives a frame up.
        ending: tail steers the state to a known value with extra symbols; side hands the final
            state to the decoder undamaged, as the paper does; none leaves the end unprotected.
        direction: forward grows one tree only, as does ending=none.
        key: Any text. It seeds the transition table and the initial state.
    """

    name = "ctree"
    work_unit = "steps"

    def __init__(
        self,
        rate: Fraction | float | str = Fraction(1, 2),
        symbols: int = 1024,
        max_steps: int = 2_000_000,
        ending: Ending = "tail",
        direction: Literal["both", "forward"] = "both",
        key: str = "0",
    ) -> None:
        rate = as_rate(rate)
        if not Fraction(1, 4) <= rate <= Fraction(7, 8):
            raise InputError(f"rate must be from 1/4 to 7/8, not {rate}")
        check_range("symbols", symbols, 1, 100_000)
        plan = design(rate, symbols, ending, key)
        # Even a clean frame takes one step a symbol.
        check_range("max_steps", max_steps, len(plan.shapes), 4_000_000_000)
        self.side_bits = STATE_BITS if ending == "side" else 0
        self._code = Code(plan)
        self.k, self.n = self._code.k, self._code.n
        self._decoder = Decoder(self._code, max_steps, direction == "both" and ending != "none")
        self._lock = threading.Lock()

    def encode(self, bits: Bits) -> Bits:
        return self._code.encode(as_bits(bits, self.k))

    def decode(self, llr: LLRs) -> Decoded:
        with self._lock:
            return self._decoder.decode(as_llr(llr, self.n))
