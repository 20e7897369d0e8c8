"""The correction tree of Duda and Korus: a code with a 64-bit state and a sequential decoder.

`CorrectionTree` is the codec. `fecbench_ctree.theory` predicts the cost of its search.

To read the source, start with _design.py (the tables), _code.pxd (the state machine) and
_decoder.pyx (which lists the decoding algorithms).
"""

from fecbench_ctree._codec import CorrectionTree

__all__ = ["CorrectionTree"]
