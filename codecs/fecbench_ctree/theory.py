"""Predicts the cost of the correction tree's search, by the theory of Duda and Korus.

The probability that one tree needs more than s steps at some place in a frame falls as s^c, which
is a Pareto tail. The exponent c depends only on the noise and the rate, and reaches 0 at the
Shannon limit. A bidirectional search is stopped only by two such places, so its tail falls as s^2c.
The mean number of steps for a symbol is therefore finite while c < -1 for one tree, and while c <
-1/2 for two.

Every `rate` here is the codec's parameter, which excludes the ending. It may be a `Fraction`, a
string such as "1/2", or a float.

References:
    J. Duda and P. Korus, "Correction Trees as an Alternative to Turbo Codes and Low Density
    Parity Check Codes", 2012, arXiv:1204.5317.

    I. M. Jacobs and E. R. Berlekamp, "A lower bound to the distribution of computation for
    sequential decoding", IEEE Transactions on Information Theory, 1967.

Examples:
    >>> from fecbench_ctree.theory import bsc_exponent, bsc_noise
    >>> round(bsc_exponent(0.07, "1/2"), 4), round(bsc_noise(-1, "1/2"), 4)
    (-0.4973, 0.0449)
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, special

from fecbench import InputError
from fecbench.limits import bec_pareto_rate, bsc_pareto_rate
from fecbench.support import as_rate, check_choice, check_range
from fecbench_ctree._codec import Direction

__all__ = ["TailFit", "bec_exponent", "bec_noise", "bsc_exponent", "bsc_noise", "fit_tail"]

_Rate = Fraction | float | str

_MIN_EXPONENT = -1000.0
_MIN_FRAMES = 100
_TAIL_FRAMES = 50  # enough to fix the tail's height to about 15%


def _rate_below_one(rate: _Rate) -> float:
    if (exact := as_rate(rate)) == 1:
        raise InputError("rate must be below 1: without redundancy there is nothing to search")
    return float(exact)


def _root(function: Callable[[float], float], low: float, high: float) -> float:
    """Return the zero of an increasing function, or the nearer end if it has none in the range."""
    if function(low) >= 0 or function(high) <= 0:
        return low if function(low) >= 0 else high
    return float(optimize.brentq(function, low, high, xtol=1e-300, rtol=1e-14, maxiter=2000))


def _exponent(pareto_rate: Callable[[float, float], float], noise: float, rate: _Rate) -> float:
    fraction = _rate_below_one(rate)
    exponent = _root(lambda c: pareto_rate(noise, c) - fraction, _MIN_EXPONENT, 0.0)
    return -math.inf if exponent == _MIN_EXPONENT else exponent


def _noise(
    pareto_rate: Callable[[float, float], float], exponent: float, rate: _Rate, worst: float
) -> float:
    check_range("exponent", exponent, _MIN_EXPONENT, 0)
    fraction = _rate_below_one(rate)
    return _root(lambda noise: fraction - pareto_rate(noise, exponent), 0.0, worst)


def bsc_exponent(flip: float, rate: _Rate) -> float:
    """Return the Pareto exponent c of one tree's step count on the BSC.

    Args:
        flip: The crossover probability, from 0 to 1.
        rate: The codec's `rate`, below 1.

    Returns:
        The exponent. It is -inf without noise, and 0 at or beyond the Shannon limit.

    Examples:
        >>> from fecbench_ctree.theory import bsc_exponent
        >>> round(bsc_exponent(0.03, "1/2"), 4)
        -1.4637
    """
    check_range("flip", flip, 0, 1)
    return _exponent(bsc_pareto_rate, flip, rate)


def bec_exponent(erasure: float, rate: _Rate) -> float:
    """Return the Pareto exponent c of the list decoder's step count on the BEC.

    Args:
        erasure: The erasure probability, from 0 to 1.
        rate: The codec's `rate`, below 1.

    Returns:
        The exponent. It is -inf without noise, and 0 at or beyond the Shannon limit.

    Examples:
        >>> from fecbench_ctree.theory import bec_exponent
        >>> round(bec_exponent(0.44, "1/2"), 4)
        -0.6958
    """
    check_range("erasure", erasure, 0, 1)
    return _exponent(bec_pareto_rate, erasure, rate)


def bsc_noise(exponent: float, rate: _Rate) -> float:
    """Return the BSC's crossover probability, at most 1/2, that gives this Pareto exponent.

    Args:
        exponent: The exponent c, from -1000 to 0. The mean number of steps becomes infinite at -1
            for one tree, and at -1/2 for two.
        rate: The codec's `rate`, below 1.

    Examples:
        >>> from fecbench_ctree.theory import bsc_noise
        >>> round(bsc_noise(-1 / 2, "1/2"), 4)
        0.0698
    """
    return _noise(bsc_pareto_rate, exponent, rate, 0.5)


def bec_noise(exponent: float, rate: _Rate) -> float:
    """Return the BEC's erasure probability that gives this Pareto exponent.

    Args:
        exponent: The exponent c, from -1000 to 0. The mean number of steps becomes infinite at -1
            for one tree, and at -1/2 for two.
        rate: The codec's `rate`, below 1.

    Examples:
        >>> from fecbench_ctree.theory import bec_noise
        >>> round(bec_noise(-1, "1/2"), 4)
        0.4142
    """
    return _noise(bec_pareto_rate, exponent, rate, 1.0)


@dataclass(frozen=True)
class TailFit:
    """A Pareto model of one codec's step count on the BSC, as `fit_tail` returns it.

    With t trees, a frame needs more than s steps with probability 1 - exp(-K (s - s0)^(t c)). The
    error rates that follow from this are extrapolated, and should not be reported as measured.

    Attributes:
        flip: The crossover probability at which the steps were measured.
        rate: The codec's `rate`.
        trees: The number of trees, t: 2 for a bidirectional search, and 1 for a forward one.
        height: The scale factor K.
        least_steps: The smallest number of steps of any measured frame, s0.

    Examples:
        >>> from fractions import Fraction
        >>> from fecbench_ctree.theory import TailFit
        >>> fit = TailFit(0.07, Fraction(1, 2), trees=2, height=1000, least_steps=1040)
        >>> round(fit.slope, 2)
        -0.99
    """

    flip: float
    rate: Fraction
    trees: int
    height: float
    least_steps: float

    @property
    def slope(self) -> float:
        """The slope t c of the frame error rate against the step limit, on log-log axes."""
        return self.trees * bsc_exponent(self.flip, self.rate)

    def failure_rate(self, max_steps: float, flip: float | None = None) -> float:
        """Return the predicted frame error rate with this step limit.

        Args:
            max_steps: The step limit, at least `least_steps + 1`.
            flip: The crossover probability. The default is the one that was measured.

        Examples:
            >>> from fractions import Fraction
            >>> from fecbench_ctree.theory import TailFit
            >>> fit = TailFit(0.07, Fraction(1, 2), trees=2, height=1000, least_steps=1040)
            >>> round(fit.failure_rate(1e6), 4)
            0.0011
        """
        check_range("max_steps", max_steps, self.least_steps + 1, math.inf)
        slope = self.slope if flip is None else self.trees * bsc_exponent(flip, self.rate)
        if slope in (0, -math.inf):
            return float(slope == 0)
        # Near capacity, the height of each tree's Pareto tail is proportional to its exponent.
        height = self.height * (slope / self.slope) ** self.trees
        return -math.expm1(-height * math.pow(max_steps - self.least_steps, slope))

    def ber(self, max_steps: float, flip: float | None = None) -> float:
        """Return the predicted bit error rate with this step limit.

        The places that stop a tree are modelled as a Poisson process. In a frame with m of them,
        each tree corrects a fraction 1 / (m + 1), and the rest keeps the channel's errors.

        Args:
            max_steps: The step limit, at least `least_steps + 1`.
            flip: The crossover probability. The default is the one that was measured.

        Examples:
            >>> from fractions import Fraction
            >>> from fecbench_ctree.theory import TailFit
            >>> fit = TailFit(0.07, Fraction(1, 2), trees=2, height=1000, least_steps=1040)
            >>> f"{fit.ber(1e6):.1e}"
            '2.5e-05'
        """
        failures = self.failure_rate(max_steps, flip)
        mean = float(special.gammaincinv(self.trees, failures))
        # t times the sum over m >= t of P(m) / (m + 1), which is P(m > t) / mean.
        repaired = self.trees * special.gammainc(self.trees + 1, mean) / mean if mean else 0.0
        flip = self.flip if flip is None else flip
        return min(flip, 1 - flip) * float(failures - repaired)


def fit_tail(work: ArrayLike, flip: float, rate: _Rate, direction: Direction = "both") -> TailFit:
    """Fit a Pareto tail to measured step counts.

    The slope comes from the theory. Only the height is fitted, to the 50 frames with most steps.

    Args:
        work: `Decoded.work` of at least 100 frames on the BSC. Include the frames that failed.
        flip: The channel's crossover probability.
        rate: The codec's `rate`.
        direction: The codec's `direction`. Pass `forward` for a codec with `ending=none`.

    Returns:
        The model, which predicts error rates at other step limits and noise levels.

    Raises:
        InputError: If there are too few frames, if `flip` is beyond the Shannon limit, or if under
            50 frames took twice the steps of the easiest frame.

    Examples:
        >>> import fecbench
        >>> from fecbench_ctree.theory import fit_tail
        >>> codec, channel = fecbench.codec("ctree:max_steps=2e4"), fecbench.channel("bsc", 0.07)
        >>> llr = channel.send(codec, channel.messages(200, codec.k, seed=1), seed=1)
        >>> fit = fit_tail(codec.decode(llr).work, 0.07, "1/2")
        >>> round(fit.failure_rate(2e6), 3)
        0.001
    """
    steps = np.sort(np.asarray(work, float), axis=None)
    if len(steps) < _MIN_FRAMES or not (np.isfinite(steps).all() and steps[0] > 0):
        raise InputError(f"work must hold the steps of at least {_MIN_FRAMES} frames")
    check_choice("direction", direction, Direction)
    trees = 2 if direction == "both" else 1
    slope = trees * bsc_exponent(flip, rate)
    least, start = float(steps[0]), float(steps[-_TAIL_FRAMES])
    if slope == 0:
        raise InputError(f"flip {flip} is beyond capacity, where there is no tail; use less noise")
    if start < 2 * least or slope == -math.inf:
        raise InputError(
            f"under {_TAIL_FRAMES} frames took twice the steps of the easiest, so the tail does "
            "not show; measure more frames, or at a noise where some frames are hard and some easy"
        )
    # A frame that reached the step limit needed at least that many steps, so this fraction is exact
    # even with such frames.
    fraction = float(np.mean(steps >= start))
    height = -math.log1p(-fraction) / math.pow(start - least, slope)
    return TailFit(flip, as_rate(rate), trees, height, least)
