"""The distribution of a decoder's work per frame: its survival curve, and the slope of its tail.

The work of a sequential decoder has a Pareto tail, which is a straight line on logarithmic axes
(I. M. Jacobs and E. R. Berlekamp, "A lower bound to the distribution of computation for sequential
decoding", IEEE Transactions on Information Theory, 1967).
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import scipy  # it loads `special` on first use, so that bad input is refused without that wait
from numpy.typing import NDArray

from fecbench import limits
from fecbench.results.records import Counts
from fecbench.results.report_options import Pareto

# For each value of `Channel.bounds` that has this theory: the code rate at which a noise level
# gives a Pareto exponent.
PARETO_RATES: dict[str, Callable[[float, float], float]] = {
    "bsc": limits.bsc_pareto_rate,
    "bec": limits.bec_pareto_rate,
}

# The tail is the tenth of the decoded frames that took the most work, but within these numbers.
_MIN_TAIL_FRAMES, _MAX_TAIL_FRAMES = 30, 100
_STEEPEST_EXPONENT = -100.0


class WorkDistribution(NamedTuple):
    """A histogram of the work per frame.

    Attributes:
        edges: The upper edge of each bin, in rising order.
        decoded: The number of correctly decoded frames in each bin.
        failed: The number of failed frames in each bin.
    """

    edges: NDArray[np.float64]
    decoded: NDArray[np.int64]
    failed: NDArray[np.int64]

    @classmethod
    def of(cls, counts: Counts) -> "WorkDistribution":
        edges = sorted(counts.work_of_all.bins)
        frames = np.array([counts.work_of_all.bins[edge] for edge in edges], np.int64)
        failed = np.array([counts.work_of_failed.bins.get(edge, 0) for edge in edges], np.int64)
        return cls(np.minimum(edges, counts.work_of_all.largest), frames - failed, failed)

    @property
    def errors_at_limit(self) -> NDArray[np.int64]:
        """For each edge, the frame errors of a decoder that gives up after that much work."""
        return np.asarray(self.decoded.sum() + self.failed.sum() - self.decoded.cumsum())


class TailFit(NamedTuple):
    """The slope of a survival curve's tail on logarithmic axes, with its 95% interval."""

    slope: float
    low: float
    high: float
    start: float  # the work at which the tail begins
    share: float  # the share of the frames that took more work than `start`


def fit_tail(work: WorkDistribution) -> TailFit | None:
    """Fit a Pareto tail, or return None if there are too few frames.

    This is the estimator of B. M. Hill, "A simple general approach to inference about the tail of
    a distribution", Annals of Statistics, 1975. A failed frame is a censored sample: it is only
    known to need more work than it was given.
    """
    decoded = int(work.decoded.sum())
    tail_frames = min(max(decoded // 10, _MIN_TAIL_FRAMES), _MAX_TAIL_FRAMES)
    decoded_above = decoded - work.decoded.cumsum()
    starts = np.flatnonzero((decoded_above >= tail_frames) & (work.edges > 0))
    if decoded < 2 * tail_frames or not len(starts):
        return None
    at = starts[-1]
    frames, start, events = (
        work.decoded + work.failed,
        float(work.edges[at]),
        int(decoded_above[at]),
    )
    # In a Pareto tail, log(work / start) is exponential, so the events are a Poisson count.
    exposure = float(frames[at + 1 :] @ np.log(work.edges[at + 1 :] / start))
    steep, shallow = scipy.special.gammaincinv([events + 1, events], [0.975, 0.025]) / exposure
    share = frames[at + 1 :].sum() / frames.sum()
    return TailFit(-events / exposure, -float(steep), -float(shallow), start, float(share))


def theory_slope(pareto: Pareto, bounds: str, noise: float) -> float | None:
    """Return the tail's slope in theory: the Pareto exponent times the number of search trees.

    Args:
        pareto: The decoder's rate and its number of search trees.
        bounds: The channel's `Channel.bounds`.
        noise: The noise level.

    Returns:
        None if the channel has no such theory, if the rate is above its capacity, or if it has
        almost no noise.
    """
    from scipy.optimize import brentq  # slow to import, and most reports do not need it

    if bounds not in PARETO_RATES:
        return None

    def rate_margin(exponent: float) -> float:
        return PARETO_RATES[bounds](noise, exponent) - pareto.rate

    if rate_margin(0) <= 0 or rate_margin(_STEEPEST_EXPONENT) >= 0:
        return None
    return pareto.trees * float(brentq(rate_margin, _STEEPEST_EXPONENT, 0))
