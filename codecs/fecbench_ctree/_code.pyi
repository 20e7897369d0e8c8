# Type stubs for _code.pyx.

from fecbench import Bits
from fecbench_ctree._design import Design

class Code:
    k: int
    n: int
    def __init__(self, design: Design) -> None: ...
    def encode(self, messages: Bits) -> Bits: ...
