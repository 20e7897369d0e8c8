"""Capacities in bits per channel use, and the noise levels at which they equal a given rate."""

import math
from collections.abc import Callable

import numpy as np


def bsc_capacity(p: float) -> float:
    """Return the capacity of the BSC, 1 - h(p), where h is the binary entropy function.

    Args:
        p: The flip probability.

    Examples:
        >>> from fecbench import limits
        >>> round(limits.bsc_capacity(0.11), 3)
        0.5

    References:
        C. E. Shannon, "A Mathematical Theory of Communication", Bell System Technical Journal,
        1948.
    """
    return 1 + sum(q * math.log2(q) for q in (p, 1 - p) if q)


def bec_capacity(p: float) -> float:
    """Return the capacity of the BEC, 1 - p.

    Args:
        p: The erasure probability.

    Examples:
        >>> from fecbench import limits
        >>> limits.bec_capacity(0.25)
        0.75

    References:
        P. Elias, "Coding for Two Noisy Channels", Third London Symposium on Information Theory,
        1955.
    """
    return 1 - p


def information_moments(esn0_db: float) -> tuple[float, float]:
    """Return the capacity and the dispersion of BPSK in AWGN, in bits and in bits squared."""
    # They are the mean and the variance of 1 - log2(1 + e^-L), where L is the LLR of a sent 0.
    # The trapezoid rule converges geometrically on so smooth an integrand.
    mean = 4 * 10 ** (esn0_db / 10)
    z = np.linspace(-12, 12, 961)
    loss = np.logaddexp(0, -(mean + math.sqrt(2 * mean) * z)) / math.log(2)
    weights = np.exp(-z * z / 2)
    mean_loss = float(np.average(loss, weights=weights))
    return 1 - mean_loss, float(np.average((loss - mean_loss) ** 2, weights=weights))


def awgn_capacity(esn0_db: float) -> float:
    """Return the capacity of BPSK in AWGN, by numerical integration.

    Args:
        esn0_db: Es/N0 in dB.

    Examples:
        >>> from fecbench import limits
        >>> round(limits.awgn_capacity(0), 3)
        0.721

    References:
        T. Richardson and R. Urbanke, "Modern Coding Theory", Cambridge University Press, 2008.
    """
    return information_moments(esn0_db)[0]


def rayleigh_capacity(esn0_db: float) -> float:
    """Return the ergodic capacity of BPSK in Rayleigh fading that the receiver knows.

    It is the mean of `awgn_capacity` over the fades.

    Args:
        esn0_db: The mean Es/N0 in dB.

    Examples:
        >>> from fecbench import limits
        >>> round(limits.rayleigh_capacity(0), 3)
        0.566

    References:
        J. Hou, P. H. Siegel and L. B. Milstein, "Performance Analysis and Code Optimization of Low
        Density Parity-Check Codes on Rayleigh Fading Channels", IEEE Journal on Selected Areas in
        Communications, 2001.
    """
    # The power gain is exponential. The trapezoid rule in its logarithm, x, again converges fast.
    x = np.linspace(-25, 3.5, 96)
    capacities = [awgn_capacity(esn0_db + gain_db) for gain_db in x * 10 / math.log(10)]
    return float(np.average(capacities, weights=np.exp(x - np.exp(x))))


def bsc_limit(rate: float) -> float:
    """Return the Shannon limit of the BSC: the flip probability at which capacity equals `rate`.

    Args:
        rate: The code rate, above 0 and at most 1. The result is at most 1/2.

    Examples:
        >>> from fecbench import limits
        >>> round(limits.bsc_limit(1 / 2), 4)
        0.11

    References:
        C. E. Shannon, "A Mathematical Theory of Communication", Bell System Technical Journal,
        1948.
    """
    return 0.0 if rate == 1 else _solve(bsc_capacity, rate, 0, 0.5)


def bec_limit(rate: float) -> float:
    """Return the Shannon limit of the BEC: the erasure probability at which capacity is `rate`.

    Args:
        rate: The code rate.

    Examples:
        >>> from fecbench import limits
        >>> limits.bec_limit(1 / 4)
        0.75

    References:
        P. Elias, "Coding for Two Noisy Channels", Third London Symposium on Information Theory,
        1955.
    """
    return 1 - float(rate)


def awgn_limit(rate: float) -> float:
    """Return the Shannon limit of BPSK in AWGN: the Eb/N0 in dB at which capacity equals `rate`.

    Args:
        rate: The code rate, above 0 and at most 1. At rate 1 the limit is infinite.

    Examples:
        >>> from fecbench import limits
        >>> round(limits.awgn_limit(1 / 2), 3)
        0.187

    References:
        T. Richardson and R. Urbanke, "Modern Coding Theory", Cambridge University Press, 2008.
    """
    return _ebn0_limit(awgn_capacity, rate)


def rayleigh_limit(rate: float) -> float:
    """Return the mean Eb/N0 in dB at which `rayleigh_capacity` equals `rate`.

    Args:
        rate: The code rate, above 0 and at most 1. At rate 1 the limit is infinite.

    Examples:
        >>> from fecbench import limits
        >>> round(limits.rayleigh_limit(1 / 2), 2)
        1.83

    References:
        J. Hou, P. H. Siegel and L. B. Milstein, "Performance Analysis and Code Optimization of Low
        Density Parity-Check Codes on Rayleigh Fading Channels", IEEE Journal on Selected Areas in
        Communications, 2001.
    """
    return _ebn0_limit(rayleigh_capacity, rate)


def _ebn0_limit(capacity: Callable[[float], float], rate: float) -> float:
    return math.inf if rate == 1 else _solve(capacity, rate, -100, 90) - 10 * math.log10(rate)


def _solve(capacity: Callable[[float], float], rate: float, low: float, high: float) -> float:
    from scipy.optimize import brentq  # slow to import, and workers never need it

    if not 0 < rate < 1:
        raise ValueError(f"rate must be above 0 and at most 1, not {rate}")
    return float(brentq(lambda noise: capacity(noise) - float(rate), low, high))
