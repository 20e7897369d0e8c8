"""Statistical checks whose tolerance comes from the counts."""

import numpy as np
import pytest
from scipy import stats

import fecbench

# The chance that a check fails a right implementation, had the seed been another.
ALPHA = 1e-4
Z = stats.norm.isf(ALPHA / 2)


def assert_binomial(count, trials, probability):
    """Asserts that the count is plausible for this probability."""
    low, high = stats.binom.interval(1 - ALPHA, trials, probability)
    assert low <= count <= high, f"{count} of {trials}, expected {trials * probability:.1f}"


def assert_below(count, trials, probability):
    """Asserts that the counts show a rate below this probability, and do not merely allow it."""
    assert stats.binom.cdf(count, trials, probability) < ALPHA, f"{count} of {trials}"


def assert_same_rate(count, trials, other_count, other_trials):
    """Asserts that two counts are plausible for one probability, by Fisher's exact test."""
    table = [[count, trials - count], [other_count, other_trials - other_count]]
    assert stats.fisher_exact(table).pvalue > ALPHA, table


def assert_same_mean(samples, other_mean, other_size):
    """Compares with the mean of `other_size` samples, which are assumed to have the same spread."""
    error = np.std(samples, ddof=1) * np.sqrt(1 / len(samples) + 1 / other_size)
    assert abs(np.mean(samples) - other_mean) < Z * error, (np.mean(samples), other_mean, error)


def build(spec, **parameters):
    """Returns the codec, or skips the test if it needs a library that is not installed."""
    try:
        return fecbench.codec(spec, **parameters)
    except fecbench.UnavailableError as error:
        pytest.skip(str(error))


def level(noise):
    """Rounds a computed noise level: frames depend on its last digit, in which machines differ."""
    return float(f"{noise:.6g}")


def send(codec, channel, noise, frames, seed=1, **options):
    """Returns random messages, and the LLRs that arrive for them."""
    instance = fecbench.channel(channel, level(noise), **options)
    bits = instance.messages(frames, codec.k, seed)
    rate = codec.k / codec.n
    return bits, instance.transmit(codec.encode(bits), seed, rate=rate, side_bits=codec.side_bits)


def trial(codec, channel, noise, frames, seed=1):
    """Returns the bit errors of each frame, and the decoder's output."""
    bits, llr = send(codec, channel, noise, frames, seed)
    out = codec.decode(llr)
    return (out.bits != bits).sum(axis=1), out
