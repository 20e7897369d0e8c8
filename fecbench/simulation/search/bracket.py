"""Finds, with short probes, the stretch of noise in which an error rate falls."""

import math
from collections.abc import Callable, Generator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from fecbench.config.schema import MAX_COUNT, StopRule
from fecbench.results.noise_scale import NoiseScale
from fecbench.results.records import Counts

PROBE_ERRORS = 10

# The places that are searched: flips from 3e-13 to 0.4995, and down to -99.8 dB.
CLEANEST_PLACE, NOISIEST_PLACE = -28, 7
_FIRST_STRIDE = 0.04  # 2 dB, or 3% of a probability
_STRIDE_GROWTH = 2.5
_MAX_PROBES = 40


class Request(NamedTuple):
    noise: float
    limits: StopRule
    is_probe: bool = False  # then it only guides the search, and is not reported


Search = Generator[Request, Counts, None]


@dataclass(frozen=True)
class SearchContext:
    """What a search knows of its curve beforehand."""

    scale: NoiseScale
    shannon_limit: float | None
    k: int
    n: int
    limits: StopRule

    @property
    def guessing(self) -> float:
        """The FER of a decoder that is told nothing."""
        return 1 - 0.5**self.k

    def probe(self, noise: float, frames: float) -> Request:
        limits = {
            "frame_errors": PROBE_ERRORS,
            "max_frames": min(math.ceil(frames), MAX_COUNT),
            "max_seconds": self.limits.max_seconds / 2,
            "hang_seconds": self.limits.timeout,
        }
        return Request(noise, self.limits.model_copy(update=limits), is_probe=True)


class Fall(NamedTuple):
    """Two places, and the probes behind them. One that was not found is an end of the search."""

    foot: float
    top: float
    width: float  # of the fall itself, which lies somewhere between them
    probes: Mapping[float, Counts]


def _start(ground: SearchContext) -> float:
    limit = 0 if ground.shannon_limit is None else ground.scale.logit(ground.shannon_limit)
    return limit if CLEANEST_PLACE < limit < NOISIEST_PLACE and ground.k < ground.n else 0


def scout(
    ground: SearchContext,
    rate: Callable[[Counts], float],
    low: float,
    high: float,
    frames: Callable[[Mapping[float, Counts]], float],
) -> Generator[Request, Counts, Fall]:
    """Stride out from the Shannon limit until the rate is seen at `high` and at `low`, then bisect.

    Args:
        frames: The most that the next probe may send, given the probes so far.
    """
    probes: dict[float, Counts] = {}
    # No waterfall is narrower than the spread of the noise between frames.
    narrowest = 0.1 / math.sqrt(ground.n)
    place, stride, slack = _start(ground), _FIRST_STRIDE, _FIRST_STRIDE / 8
    while True:
        noise = ground.scale.round_noise(place, slack)
        probes[ground.scale.logit(noise)] = yield ground.probe(noise, frames(probes))
        top = min((at for at in probes if rate(probes[at]) >= high), default=math.inf)
        foot = max((at for at in probes if at < top and rate(probes[at]) <= low), default=-math.inf)
        if math.isinf(top) and max(probes) < NOISIEST_PLACE - 1:
            place, slack = min(max(probes) + stride, NOISIEST_PLACE), min(stride / 8, 0.5)
            stride *= _STRIDE_GROWTH
        elif math.isinf(foot) and min(probes) > CLEANEST_PLACE + 1:
            place, slack = max(min(probes) - stride, CLEANEST_PLACE), min(stride / 8, 0.5)
            stride *= _STRIDE_GROWTH
        else:
            foot, top = max(foot, min(probes)), min(top, max(probes))
            inner = sorted(at for at in probes if foot <= at <= top)
            ends = max(inner[:2], inner[-2:], key=lambda pair: pair[-1] - pair[0])
            gap = ends[-1] - ends[0]
            if gap <= max((top - foot) / 3, narrowest) or len(probes) >= _MAX_PROBES:
                slack = (inner[:2][-1] - foot + top - inner[-2:][0]) / 2
                return Fall(foot, top, max(top - foot - slack, narrowest), probes)
            place, slack = ends[0] + gap / 2, gap / 8
