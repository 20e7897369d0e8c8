"""The distribution of a decoder's work: its survival curve, and the slope of its tail."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import gammaincinv

from fecbench import limits
from fecbench.results.records import Counts
from fecbench.results.report_options import Pareto

PARETO_RATES: dict[str, Callable[[float, float], float]] = {
    "bsc": limits.bsc_pareto_rate,
    "bec": limits.bec_pareto_rate,
}

# The tail is the hardest tenth of the frames that were decoded, but within these numbers.
_FEWEST, _MOST = 30, 100
_STEEPEST = -100.0


class Work(NamedTuple):
    """Frames by the upper edges of their bins of work, which rise."""

    edges: NDArray[np.float64]
    decoded: NDArray[np.int64]
    lost: NDArray[np.int64]

    @classmethod
    def of(cls, counts: Counts) -> "Work":
        edges = sorted(counts.work_of_all.bins)
        every, lost = (
            np.array([histogram.bins.get(edge, 0) for edge in edges], np.int64)
            for histogram in (counts.work_of_all, counts.work_of_failed)
        )
        return cls(np.minimum(edges, counts.work_of_all.largest), every - lost, lost)

    @property
    def survivors(self) -> NDArray[np.int64]:
        """The frames that a decoder would lose if it gave up beyond each edge."""
        return np.asarray(self.decoded.sum() + self.lost.sum() - self.decoded.cumsum())


class Slope(NamedTuple):
    """Of a survival curve on logarithmic axes, with its 95% interval."""

    estimate: float
    low: float
    high: float
    start: float  # the work at which the tail was taken to begin
    share: float  # of the frames, that needed more


def tail_slope(work: Work) -> Slope | None:
    """Hill's estimate, in which a lost frame is known only to need more than it was given."""
    decoded = int(work.decoded.sum())
    wanted = min(max(decoded // 10, _FEWEST), _MOST)
    harder = decoded - work.decoded.cumsum()
    starts = np.flatnonzero((harder >= wanted) & (work.edges > 0))
    if decoded < 2 * wanted or not len(starts):
        return None
    at = starts[-1]
    frames, start, seen = work.decoded + work.lost, float(work.edges[at]), int(harder[at])
    exposure = float(frames[at + 1 :] @ np.log(work.edges[at + 1 :] / start))
    steep, shallow = gammaincinv([seen + 1, seen], [0.975, 0.025]) / exposure
    share = frames[at + 1 :].sum() / frames.sum()
    return Slope(-seen / exposure, -float(steep), -float(shallow), start, float(share))


def theory_slope(pareto: Pareto, channel: str, noise: float) -> float | None:
    """The exponent of one tree, times the trees. None beyond capacity, or with next to no noise."""
    from scipy.optimize import brentq

    def room(exponent: float) -> float:
        return PARETO_RATES[channel](noise, exponent) - pareto.rate

    if room(0) <= 0 or room(_STEEPEST) >= 0:
        return None
    return pareto.trees * float(brentq(room, _STEEPEST, 0))
