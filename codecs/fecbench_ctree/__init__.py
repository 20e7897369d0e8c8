"""The correction tree of Duda and Korus: a code with a 64-bit state, decoded by search."""

from fecbench_ctree._codec import CorrectionTree

__all__ = ["CorrectionTree"]
