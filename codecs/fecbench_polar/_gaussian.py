"""The Gaussian approximation: each LLR is taken to be normal, with mean m and variance 2m.

Means add in Arikan's g. In f it is t(m) = -ln E[tanh(LLR/2)] that adds. Both are kept as their
logarithms, and t comes from its integral: the usual fitted curves fail on a long code's weak bits.
"""

import functools
import math

import numpy as np
from numpy.typing import NDArray

from fecbench_polar._standard import Indices, Matching

Floats = NDArray[np.float64]

# ln m for a bit that is erased, and for one that is known. Means beyond them count as equal.
_ERASED, _KNOWN = -700.0, 40.0

# The default design is for the noise at which successive cancellation loses this share of frames.
_TARGET = 1e-2


@functools.cache
def _table() -> tuple[Floats, Floats]:
    """ln m, rising, and -ln t(m), which rises too."""
    weak, rest = np.linspace(_ERASED, -10, 690, endpoint=False), np.linspace(-10, _KNOWN, 2501)
    m = np.exp(rest)[:, None]
    # 1 - E[tanh(LLR/2)] = e^(-m/4) E[sech(u/2)], where u is normal with mean 0 and variance 2m.
    step = np.minimum(np.sqrt(2 * m) / 4, 0.8)
    u = step * np.arange(-80, 81)
    terms = np.exp(-u * u / (4 * m)) / np.cosh(u / 2) * step / np.sqrt(4 * np.pi * m)
    ln_phi = np.log(terms.sum(axis=1)) - m[:, 0] / 4
    ln_t = np.where(ln_phi < -30, ln_phi, np.log(-np.log1p(-np.exp(ln_phi.clip(-30)))))
    return np.append(weak, rest), -np.append(np.log(math.log(2) - weak), ln_t)  # tanh x = x


def _check(a: Floats, b: Floats) -> Floats:
    means, strengths = _table()
    ln_t = np.logaddexp(-np.interp(a, means, strengths), -np.interp(b, means, strengths))
    return np.interp(-ln_t, strengths, means)


def log_means(matching: Matching, esn0_db: float) -> Floats:
    """ln m for each bit of u, when those before it are known."""
    copies = matching.copies
    unsent = _KNOWN if matching.shortened else _ERASED
    nodes = np.where(copies, np.log(4 * copies.clip(1) * 10 ** (esn0_db / 10)), unsent)[None]
    if np.ptp(nodes) == 0:  # one bit then stands for all those of its node
        nodes = nodes[:, :1]
    while len(nodes) < matching.size:
        a, b = np.hsplit(nodes, 2) if nodes.shape[1] > 1 else (nodes, nodes)
        nodes = np.hstack([_check(a, b), np.logaddexp(a, b)]).reshape(2 * len(nodes), -1)
    return np.where(copies, nodes[:, 0], -np.inf)  # bits that are not sent freeze the same of u


def gaussian_order(matching: Matching, esn0_db: float) -> Indices:
    """The places, least reliable first. Rounding hides how machines differ in the last digits."""
    return np.argsort(log_means(matching, esn0_db).round(6), kind="stable")


def waterfall(matching: Matching, payload: int) -> float:
    """The Es/N0, to 1/16 dB, at which the best `payload` bits have `_TARGET` errors among them."""
    low, high = -64.0, 64.0
    while high - low > 1 / 16:
        middle = (low + high) / 2
        means = np.exp(np.sort(log_means(matching, middle))[-payload:])
        errors = sum(map(math.erfc, np.sqrt(means[means < 200] / 4).tolist())) / 2
        low, high = (middle, high) if errors > _TARGET else (low, middle)
    return high
