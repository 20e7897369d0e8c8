"""Polar codes as in 5G and longer, with successive cancellation and CRC-aided list decoding."""

from fecbench_polar._codec import Polar

__all__ = ["Polar"]
