"""What no code can beat."""

from fecbench.limits._shannon import (
    awgn_capacity,
    awgn_limit,
    bec_capacity,
    bec_limit,
    bsc_capacity,
    bsc_limit,
)

__all__ = ["awgn_capacity", "awgn_limit", "bec_capacity", "bec_limit", "bsc_capacity", "bsc_limit"]
