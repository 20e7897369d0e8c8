"""Tests of the exponents against published values, and of the tails against the decoder."""

import doctest
import functools
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import fecbench
from fecbench.limits import bsc_limit
from fecbench_ctree import _codec, theory
from fecbench_ctree.theory import bec_exponent, bec_noise, bsc_exponent, bsc_noise, fit_tail
from sampling import Z, trial


@functools.cache
def measured(spec, channel, noise, thousands):
    """Return the bit errors and the steps of each frame."""
    codec = fecbench.codec(spec)
    trials = [trial(codec, channel, noise, 1000, seed) for seed in range(thousands)]
    return np.hstack([errors for errors, _ in trials]), np.hstack([out.work for _, out in trials])


@pytest.mark.parametrize("module", [theory, _codec])
def test_the_examples(module):
    failed, attempted = doctest.testmod(module)
    assert attempted
    assert not failed


def test_exponents_at_rate_one_half():
    flips = [bsc_exponent(flip, 0.5) for flip in (0.03, 0.045, 0.07, 0.09)]
    assert flips == pytest.approx([-1.4637, -0.9977, -0.4973, -0.2184], abs=5e-5)
    erasures = [bec_exponent(erasure, 0.5) for erasure in (0.40, 0.44, 0.48)]
    assert erasures == pytest.approx([-1.1699, -0.6958, -0.2310], abs=5e-5)


@pytest.mark.parametrize(
    ("exponent", "flips"),
    [(-1, [0.0449101, 0.095352, 0.134227]), (-1 / 2, [0.0698299, 0.127697, 0.168274])],
)
def test_the_papers_lines_of_constant_exponent(exponent, flips):
    ours = [bsc_noise(exponent, rate) for rate in ("1/2", "1/3", "1/4")]
    assert ours == pytest.approx(flips, abs=1e-6)


@given(st.fractions("1/16", "15/16", max_denominator=16))
def test_minus_one_is_the_cutoff_rate_and_zero_is_capacity(rate):
    flip, erasure = bsc_noise(-1, rate), bec_noise(-1, rate)
    assert 1 - math.log2(1 + 2 * math.sqrt(flip * (1 - flip))) == pytest.approx(rate)
    assert 1 - math.log2(1 + erasure) == pytest.approx(rate)
    assert (bsc_noise(0, rate), bec_noise(0, rate)) == pytest.approx((bsc_limit(rate), 1 - rate))


@given(st.fractions("1/16", "15/16", max_denominator=16), st.floats(-20, -1e-4))
def test_noise_and_exponent_are_inverses(rate, exponent):
    assert bsc_exponent(bsc_noise(exponent, rate), rate) == pytest.approx(exponent, rel=1e-6)
    assert bec_exponent(bec_noise(exponent, rate), rate) == pytest.approx(exponent, rel=1e-6)


def test_the_ends_of_the_range():
    assert [bsc_exponent(flip, 0.5) for flip in (0, 0.2, 0.5, 1)] == [-math.inf, 0, 0, -math.inf]
    assert [bec_exponent(erasure, 0.5) for erasure in (0, 0.6, 1)] == [-math.inf, 0, 0]


@pytest.mark.parametrize(
    ("spec", "channel", "noise", "start", "thousands", "slope"),
    [
        ("max_steps=1e5", "bsc", 0.065, 1e4, 4, 2 * bsc_exponent(0.065, 0.5)),
        ("max_steps=2e5,search=paper", "bsc", 0.06, 2e4, 6, 2 * bsc_exponent(0.06, 0.5)),
        ("max_steps=2e5,direction=forward", "bsc", 0.055, 1e4, 6, bsc_exponent(0.055, 0.5)),
        (
            "max_steps=1e6,ending=side,direction=forward",
            *("bec", 0.42, 1e5, 6, bec_exponent(0.42, 0.5)),
        ),
    ],
)
def test_the_tail_of_the_steps_has_the_predicted_slope(
    spec, channel, noise, start, thousands, slope
):
    # This is Hill's estimator, with the frames that reached the step limit as censored samples.
    work = measured(f"ctree:{spec}", channel, noise, thousands)[1]
    tail = work[work > start]
    events = np.count_nonzero(tail < work.max())
    found = -events / np.log((tail - work.min()) / (start - work.min())).sum()
    assert events > 80
    assert abs(found / slope - 1) < Z / math.sqrt(events)


@pytest.mark.parametrize(("direction", "flip"), [("both", 0.073), ("forward", 0.067)])
def test_a_fit_predicts_a_larger_limit(direction, flip):
    spec = f"ctree:direction={direction},max_steps="
    fit = fit_tail(measured(f"{spec}1e4", "bsc", flip, 2)[1], flip, 0.5, direction)
    errors, _ = measured(f"{spec}1e5", "bsc", flip, 2)
    assert np.count_nonzero(errors) > 60
    assert fit.failure_rate(1e5) == pytest.approx(np.mean(errors > 0), rel=0.4)
    assert fit.ber(1e5) == pytest.approx(errors.mean() / 4096, rel=0.5)


def test_a_fit_predicts_a_lower_noise():
    fit = fit_tail(measured("ctree:direction=both,max_steps=2e4", "bsc", 0.075, 2)[1], 0.075, 0.5)
    work = measured("ctree:max_steps=1e5", "bsc", 0.065, 4)[1]
    assert 1 / 2 < fit.failure_rate(3e4, 0.065) / np.mean(work > 3e4) < 2
    assert (fit.failure_rate(1e6, 0), fit.ber(1e6, 0)) == (0, 0)
    assert (fit.failure_rate(1e6, 0.2), fit.ber(1e6, 0.2)) == (1, 0.2)


@pytest.mark.parametrize("trees", [1, 2])
def test_the_ber_is_the_papers_sum(trees):
    fit = theory.TailFit(0.08, 0.5, trees, 30, 1000)
    means = np.arange(0, 5, 1e-3)
    mean = means[stats.poisson.sf(trees - 1, means) > fit.failure_rate(2000)][0]
    wrong = sum(stats.poisson.pmf(m, mean) * (m + 1 - trees) / (m + 1) for m in range(trees, 50))
    assert fit.ber(2000) == pytest.approx(0.08 * wrong, rel=0.01)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: bsc_exponent(5, 0.5), "flip must be from 0 to 1"),
        (lambda: bec_exponent(math.nan, 0.5), "erasure must be from 0 to 1"),
        (lambda: bsc_noise(1, 0.5), "exponent must be from"),
        (lambda: bec_noise(-1, 1), "rate must be below 1"),
        (lambda: fit_tail([2000] * 5, 0.07, 0.5), "at least 100 frames"),
        (lambda: fit_tail([1040] * 500, 0.01, 0.5), "tail does not show"),
        (lambda: fit_tail(range(1, 500), 0.2, 0.5), "beyond capacity"),
        (lambda: fit_tail(range(1, 500), 0.07, 0.5, "back"), "direction must be"),
        (lambda: fit_tail(range(900, 9000), 0.07, 0.5).ber(10), "max_steps must be from"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(fecbench.InputError, match=message):
        call()
