"""The turbo code of WCDMA: two (13,15) recursive encoders and an interleaver."""

from fecbench_turbo._codec import Turbo
from fecbench_turbo._interleavers import wcdma_interleaver

__all__ = ["Turbo", "wcdma_interleaver"]
