"""Low-density parity-check codes, decoded by belief propagation."""

from fecbench_ldpc._adapter import Adapter
from fecbench_ldpc._codec import LDPC
from fecbench_ldpc._formats import read_matrix
from fecbench_ldpc._matrix import ParityChecks
from fecbench_ldpc._nr import NRLDPC

__all__ = ["LDPC", "NRLDPC", "Adapter", "ParityChecks", "read_matrix"]
