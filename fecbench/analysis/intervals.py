"""Two-sided 95% intervals. Frames are the independent samples; bits are not."""

import math

from scipy.special import betaincinv, stdtrit

from fecbench.results.records import Counts, Timing

_TAIL = 0.025

Interval = tuple[float, float]


def fer_interval(errors: int, frames: int) -> Interval:
    """The exact binomial interval of Clopper and Pearson."""
    low = betaincinv(errors, frames - errors + 1, _TAIL) if errors else 0
    high = betaincinv(errors + 1, frames - errors, 1 - _TAIL) if errors < frames else 1
    return float(low), float(high)


def _quantile_with(extra: float, counts: Counts, k: int, level: float) -> float:
    """A quantile of the BER of the frames and one more, under uniformly random weights."""
    size = counts.frames + 1
    mean = (counts.bit_errors + extra) / size / k
    variance = ((counts.squared_errors + extra**2) / size / k**2 - mean**2) / (size + 1)
    if variance <= 0 or mean >= 1:
        return mean
    strength = mean * (1 - mean) / variance - 1
    return float(betaincinv(mean * strength, (1 - mean) * strength, level))


def ber_interval(counts: Counts, k: int) -> Interval:
    """Clopper and Pearson's interval, carried over to frames that fail in part.

    Their ends are quantiles of the randomly weighted mean of the frames, with one clean frame
    added for the lower end and one failed frame for the upper. Here the quantiles come from the
    beta distribution with the same mean and variance. The added failure stands for bursts not yet
    seen. It has all k bits wrong while no frame has failed; later it exceeds the worst burst seen
    by a margin that grows with their spread and shrinks with their number.
    """
    spread = counts.worst_frame - counts.bit_errors / max(counts.frame_errors, 1)
    unseen = min(k, counts.worst_frame + 3 * spread + k / (1 + 2 * counts.frame_errors))
    return _quantile_with(0, counts, k, _TAIL), _quantile_with(unseen, counts, k, 1 - _TAIL)


def speed_factor(timing: Timing) -> float:
    """The speed's interval runs from speed / factor to speed * factor. NaN under three calls.

    It is Student's, from the spread between calls, and so does not cover a drift of the machine.
    """
    if timing.calls < 3:
        return math.nan
    mean = timing.decode_seconds / timing.timed_frames
    variance = max(timing.squared_seconds - mean * timing.decode_seconds, 0) / (timing.calls - 1)
    relative_error = math.sqrt(variance / timing.timed_frames) / mean
    return math.exp(min(float(stdtrit(timing.calls - 1, 1 - _TAIL)) * relative_error, 50))
