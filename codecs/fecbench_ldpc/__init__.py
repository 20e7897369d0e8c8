"""Low-density parity-check codes, decoded by belief propagation."""

from fecbench_ldpc._alist import read_alist
from fecbench_ldpc._codec import LDPC
from fecbench_ldpc._matrix import ParityChecks

__all__ = ["LDPC", "ParityChecks", "read_alist"]
