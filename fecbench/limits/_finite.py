"""Frame error rates of the best codes with k message bits in n, after Polyanskiy, Poor and Verdu,
"Channel Coding Rate in the Finite Blocklength Regime" (2010).

Each bound is the chance of failure with t bits hit, averaged over the binomial t.
"""

import functools
import math
import numbers
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from fecbench._errors import InputError
from fecbench.limits._shannon import information_moments
from fecbench.support import check_range

MAX_LENGTH = 10_000_000

_LN2 = math.log(2)

_Vector = NDArray[np.float64]


def _check_size(n: int, k: int) -> None:
    if not (isinstance(n, numbers.Integral) and isinstance(k, numbers.Integral)):
        raise InputError(f"n and k must be whole numbers, not {n!r} and {k!r}")
    check_range("n", n, 1, MAX_LENGTH)
    check_range("k", k, 1, n)


@functools.lru_cache(maxsize=2)
def _log_patterns(n: int) -> _Vector:
    """ln of n choose t."""
    from scipy.special import gammaln  # slow to import, and workers never need it

    factorials: _Vector = gammaln(np.arange(1.0, n + 2))
    return np.asarray(factorials[-1] - factorials - factorials[::-1])


def _log_rivals(k: int) -> float:
    """ln of 2^k - 1."""
    return k * _LN2 + math.log1p(-(2.0**-k))


@functools.lru_cache(maxsize=2)
def _flips_union(n: int, k: int) -> _Vector:
    """A random rival wins if it lies within t flips of what arrived."""
    log_ball = np.logaddexp.accumulate(_log_patterns(n))
    return np.exp(np.minimum(0, _log_rivals(k) + log_ball - n * _LN2))


@functools.lru_cache(maxsize=2)
def _flips_packing(n: int, k: int) -> _Vector:
    """A codeword owns 2^(n-k) words, which are at best those nearest to it."""
    shells = np.exp(np.minimum(_log_patterns(n) - (n - k) * _LN2, 700))  # in units of that share
    room = np.maximum(0, 1 - np.append(0, np.cumsum(np.minimum(shells, 1))[:-1]))
    lost = 1 - np.divide(room, shells, out=np.ones(n + 1), where=shells > room)
    return np.where(lost > 1e-15 * n * math.log(n + 1), lost, 0)  # the rounding of the factorials


def _erasures_union(n: int, k: int) -> _Vector:
    """A random rival is as likely if it agrees in the n - t bits that are left."""
    return np.exp(np.minimum(0, _log_rivals(k) - np.arange(n, -1, -1) * _LN2))


def _erasures_counting(n: int, k: int) -> _Vector:
    """The n - t bits that are left tell at most 2^(n-t) messages apart."""
    return 1 - np.exp2(np.minimum(0.0, np.arange(n, -1, -1) - k))


def _average(failure: Callable[[int, int], _Vector], n: int, k: int, p: float) -> float:
    _check_size(n, k)
    n, k = int(n), int(k)
    if p in (0, 1):
        return float(failure(n, k)[n * int(p)])
    hits = np.arange(n + 1)
    chances = np.exp(_log_patterns(n) + hits * math.log(p) + (n - hits) * math.log1p(-p))
    return float((chances * failure(n, k)).sum() / chances.sum())


def bsc_rcu(n: int, k: int, p: float) -> float:
    """The random-coding union bound at flip probability p: some code has at most this FER.

    >>> f"{bsc_rcu(1000, 500, 0.08):.3e}"
    '2.822e-04'
    """
    check_range("p", p, 0, 1)
    return _average(_flips_union, n, k, min(p, 1 - p))


def bsc_converse(n: int, k: int, p: float) -> float:
    """The sphere-packing bound at flip probability p: every code has at least this FER."""
    check_range("p", p, 0, 1)
    return _average(_flips_packing, n, k, min(p, 1 - p))


def bec_rcu(n: int, k: int, p: float) -> float:
    """The random-coding union bound at erasure probability p: some code has at most this FER."""
    check_range("p", p, 0, 1)
    return _average(_erasures_union, n, k, p)


def bec_converse(n: int, k: int, p: float) -> float:
    """The converse bound at erasure probability p: every code has at least this FER."""
    check_range("p", p, 0, 1)
    return _average(_erasures_counting, n, k, p)


def awgn_normal_approximation(n: int, k: int, ebn0_db: float) -> float:
    """About the least FER with BPSK in Gaussian noise, from capacity and dispersion.

    It is no bound: short codes may beat it, above all at very low or very high rates.
    """
    _check_size(n, k)
    check_range("ebn0_db", ebn0_db, -300, 300)
    capacity, dispersion = information_moments(ebn0_db + 10 * math.log10(k / n))
    spare = n * capacity - k + math.log2(n) / 2
    if dispersion == 0:
        return float(spare < 0)
    return math.erfc(spare / math.sqrt(2 * n * dispersion)) / 2
