"""Statistical checks whose tolerance comes from the counts."""

import numpy as np
import pytest
from scipy import stats

import fecbench

# The chance that a check fails a right implementation, had the seed been another.
ALPHA = 1e-4
Z = stats.norm.isf(ALPHA / 2)


def assert_binomial(count, trials, probability):
    low, high = stats.binom.interval(1 - ALPHA, trials, probability)
    assert low <= count <= high, f"{count} of {trials}, expected {trials * probability:.1f}"


def assert_below(count, trials, probability):
    """The counts must show that the rate is lower, and not merely allow it."""
    assert stats.binom.cdf(count, trials, probability) < ALPHA, f"{count} of {trials}"


def assert_same_rate(count, trials, other_count, other_trials):
    table = [[count, trials - count], [other_count, other_trials - other_count]]
    assert stats.fisher_exact(table).pvalue > ALPHA, table


def assert_same_mean(samples, other_mean, other_size):
    """Against the mean of `other_size` samples, whose spread is taken to be the same."""
    error = np.std(samples, ddof=1) * np.sqrt(1 / len(samples) + 1 / other_size)
    assert abs(np.mean(samples) - other_mean) < Z * error, (np.mean(samples), other_mean, error)


def build(spec, **parameters):
    """The codec, or a skip if it needs a library that is not installed."""
    try:
        return fecbench.codec(spec, **parameters)
    except fecbench.UnavailableError as error:
        pytest.skip(str(error))


def level(noise):
    """Frames depend on every digit of the noise, and machines differ in a computed one's last."""
    return float(f"{noise:.6g}")


def send(codec, channel, noise, frames, seed=1, **options):
    """Random messages, and the LLRs that arrive for them."""
    link = fecbench.channel(channel, level(noise), **options)
    bits = link.messages(frames, codec.k, seed)
    rate = codec.k / codec.n
    return bits, link.transmit(codec.encode(bits), seed, rate=rate, side_bits=codec.side_bits)


def trial(codec, channel, noise, frames, seed=1):
    """The bit errors of each frame, and the decoder's output."""
    bits, llr = send(codec, channel, noise, frames, seed)
    out = codec.decode(llr)
    return (out.bits != bits).sum(axis=1), out
