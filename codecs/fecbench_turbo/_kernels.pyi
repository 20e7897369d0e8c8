"""The types of _kernels.pyx."""

from typing import TypedDict

from fecbench import Bits, Decoded, LLRs

class _Settings(TypedDict):
    max_log: bool
    early_stop: bool
    iterations: int
    extrinsic_scale: float

class Kernels:
    def __init__(self, permutation: list[int], sent: list[int], settings: _Settings) -> None: ...
    def encode(self, messages: Bits) -> Bits: ...
    def decode(self, llr: LLRs) -> Decoded: ...
