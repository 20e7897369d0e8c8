"""The cost of the search, by the theory of Duda and Korus.

The chance that one tree needs more than s steps at some place in a frame falls as s^c: a Pareto
tail. The exponent c depends only on the noise and the rate, and reaches 0 at the Shannon limit.
Two trees are stopped only by two such places, so their tail falls as s^2c. The mean cost of a
symbol is therefore finite while c < -1 for one tree, and c < -1/2 for two.

`rate` is the codec's parameter, which leaves out the ending: 1/2, "1/2" or 0.5.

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

_STEEPEST = -1000.0
_LEAST_FRAMES = 100
_TAIL_FRAMES = 50  # enough to fix the tail's height to about 15%


def _searchable(rate: _Rate) -> float:
    if (exact := as_rate(rate)) == 1:
        raise InputError("rate must be below 1: without redundancy there is nothing to search")
    return float(exact)


def _root(function: Callable[[float], float], low: float, high: float) -> float:
    """Where a rising function crosses zero, or the end that comes nearest."""
    if function(low) >= 0 or function(high) <= 0:
        return low if function(low) >= 0 else high
    return float(optimize.brentq(function, low, high, xtol=1e-300, rtol=1e-14, maxiter=2000))


def _exponent(most: Callable[[float, float], float], noise: float, rate: _Rate) -> float:
    share = _searchable(rate)
    exponent = _root(lambda c: most(noise, c) - share, _STEEPEST, 0.0)
    return -math.inf if exponent == _STEEPEST else exponent


def _noise(
    most: Callable[[float, float], float], exponent: float, rate: _Rate, worst: float
) -> float:
    check_range("exponent", exponent, _STEEPEST, 0)
    share = _searchable(rate)
    return _root(lambda noise: share - most(noise, exponent), 0.0, worst)


def bsc_exponent(flip: float, rate: _Rate) -> float:
    """The exponent c on the binary symmetric channel: -inf with no noise, 0 from capacity on."""
    check_range("flip", flip, 0, 1)
    return _exponent(bsc_pareto_rate, flip, rate)


def bec_exponent(erasure: float, rate: _Rate) -> float:
    """The exponent c of the list decoder on erasures: -inf with no noise, 0 from capacity on."""
    check_range("erasure", erasure, 0, 1)
    return _exponent(bec_pareto_rate, erasure, rate)


def bsc_noise(exponent: float, rate: _Rate) -> float:
    """The flip probability, at most 1/2, at which c reaches a value such as -1 or -1/2."""
    return _noise(bsc_pareto_rate, exponent, rate, 0.5)


def bec_noise(exponent: float, rate: _Rate) -> float:
    """The erasure probability at which c reaches a value such as -1 or -1/2."""
    return _noise(bec_pareto_rate, exponent, rate, 1.0)


@dataclass(frozen=True)
class TailFit:
    """The tail of one codec's step count on the BSC. What it gives is extrapolated, not measured.

    With t trees, a frame needs more than s steps with probability 1 - exp(-K (s - s0)^tc).

    Attributes:
        flip: The noise at which the steps were measured.
        rate: The codec's rate.
        trees: t: 2 for a search from both ends, or 1.
        height: K.
        least_steps: s0, the steps of the easiest frame.
    """

    flip: float
    rate: Fraction
    trees: int
    height: float
    least_steps: float

    @property
    def slope(self) -> float:
        """Of the failure rate against the step limit, on logarithmic axes."""
        return self.trees * bsc_exponent(self.flip, self.rate)

    def failure_rate(self, max_steps: float, flip: float | None = None) -> float:
        """The share of frames lost with this step limit, at the measured noise or another."""
        check_range("max_steps", max_steps, self.least_steps + 1, math.inf)
        slope = self.slope if flip is None else self.trees * bsc_exponent(flip, self.rate)
        if slope in (0, -math.inf):
            return float(slope == 0)
        # For each tree, the height of a Pareto tail near capacity is proportional to its exponent.
        height = self.height * (slope / self.slope) ** self.trees
        return -math.expm1(-height * math.pow(max_steps - self.least_steps, slope))

    def ber(self, max_steps: float, flip: float | None = None) -> float:
        """The bit error rate that goes with `failure_rate`.

        The places that stop a tree are taken to be a Poisson process. Of a frame with m of them,
        each tree repairs 1 / (m + 1), and the rest stays as it arrived.
        """
        failures = self.failure_rate(max_steps, flip)
        mean = float(special.gammaincinv(self.trees, failures))
        # t times the sum over m >= t of P(m) / (m + 1), which is P(m > t) / mean.
        repaired = self.trees * special.gammainc(self.trees + 1, mean) / mean if mean else 0.0
        flip = self.flip if flip is None else flip
        return min(flip, 1 - flip) * float(failures - repaired)


def fit_tail(work: ArrayLike, flip: float, rate: _Rate, direction: Direction = "both") -> TailFit:
    """Fit the tail's height to the hardest frames, with the slope that the theory gives.

    Args:
        work: `Decoded.work` of at least 100 frames on the BSC. Include those that were given up.
        flip: The channel's flip probability.
        rate: The codec's rate.
        direction: The codec's direction; forward for ending=none.
    """
    steps = np.sort(np.asarray(work, float), axis=None)
    if len(steps) < _LEAST_FRAMES or not (np.isfinite(steps).all() and steps[0] > 0):
        raise InputError(f"work must hold the steps of at least {_LEAST_FRAMES} frames")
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
    # A frame that was given up needed at least its steps, so this share is exact with them too.
    share = float(np.mean(steps >= start))
    height = -math.log1p(-share) / math.pow(start - least, slope)
    return TailFit(flip, as_rate(rate), trees, height, least)
