"""Capacities in bits a channel use, and the noise at which they fall to a given rate."""

import math
from collections.abc import Callable

import numpy as np


def bsc_capacity(p: float) -> float:
    """Capacity of the binary symmetric channel with flip probability p."""
    return 1 + sum(q * math.log2(q) for q in (p, 1 - p) if q)


def bec_capacity(p: float) -> float:
    """Capacity of the binary erasure channel with erasure probability p."""
    return 1 - p


def information_moments(esn0_db: float) -> tuple[float, float]:
    """The mean and the variance of the bits that BPSK carries through Gaussian noise."""
    # Of 1 - lg(1 + e^-L). The trapezoid rule converges geometrically on so smooth an integrand.
    mean = 4 * 10 ** (esn0_db / 10)
    z = np.linspace(-12, 12, 961)
    loss = np.logaddexp(0, -(mean + math.sqrt(2 * mean) * z)) / math.log(2)
    weights = np.exp(-z * z / 2)
    mean_loss = float(np.average(loss, weights=weights))
    return 1 - mean_loss, float(np.average((loss - mean_loss) ** 2, weights=weights))


def awgn_capacity(esn0_db: float) -> float:
    """Capacity of BPSK in Gaussian noise at an Es/N0 in dB."""
    return information_moments(esn0_db)[0]


def rayleigh_capacity(esn0_db: float) -> float:
    """Capacity of BPSK in Rayleigh fading that the receiver knows, at a mean Es/N0 in dB."""
    # The power gain is exponential. The trapezoid rule in its logarithm, x, again converges fast.
    x = np.linspace(-25, 3.5, 96)
    capacities = [awgn_capacity(esn0_db + gain_db) for gain_db in x * 10 / math.log(10)]
    return float(np.average(capacities, weights=np.exp(x - np.exp(x))))


def bsc_limit(rate: float) -> float:
    """The flip probability, at most 1/2, at which capacity equals `rate`."""
    return 0.0 if rate == 1 else _solve(bsc_capacity, rate, 0, 0.5)


def bec_limit(rate: float) -> float:
    """The erasure probability at which capacity equals `rate`."""
    return 1 - float(rate)


def awgn_limit(rate: float) -> float:
    """The Eb/N0 in dB at which the capacity of BPSK equals `rate`. Infinite at rate 1."""
    return _ebn0_limit(awgn_capacity, rate)


def rayleigh_limit(rate: float) -> float:
    """The mean Eb/N0 in dB at which `rayleigh_capacity` equals `rate`. Infinite at rate 1."""
    return _ebn0_limit(rayleigh_capacity, rate)


def _ebn0_limit(capacity: Callable[[float], float], rate: float) -> float:
    return math.inf if rate == 1 else _solve(capacity, rate, -100, 90) - 10 * math.log10(rate)


def _solve(capacity: Callable[[float], float], rate: float, low: float, high: float) -> float:
    from scipy.optimize import brentq  # slow to import, and workers never need it

    if not 0 < rate < 1:
        raise ValueError(f"rate must be above 0 and at most 1, not {rate}")
    return float(brentq(lambda noise: capacity(noise) - float(rate), low, high))
