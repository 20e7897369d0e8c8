"""The turbo code of WCDMA and LTE: two (13,15) recursive encoders and an interleaver."""

from fecbench_turbo._codec import Interleaver, Turbo
from fecbench_turbo._s_random import random_interleaver
from fecbench_turbo._standards import lte_interleaver, wcdma_interleaver

__all__ = ["Interleaver", "Turbo", "lte_interleaver", "random_interleaver", "wcdma_interleaver"]
