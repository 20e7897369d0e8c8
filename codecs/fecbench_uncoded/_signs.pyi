"""The types of _signs.pyx."""

from fecbench import Bits, LLRs

def signs(llr: LLRs) -> Bits: ...
