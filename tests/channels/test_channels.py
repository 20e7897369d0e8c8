"""The built-in channels follow their laws, and refuse bad input."""

import math
import warnings

import numpy as np
import pytest
from scipy import special, stats

import fecbench
from sampling import ALPHA, Z, assert_binomial, assert_same_mean, level, trial


@pytest.mark.parametrize(
    ("name", "noise", "ber"),
    [
        *[("bsc", p, p) for p in (0.001, 0.07, 0.5)],
        *[("bec", p, p / 2) for p in (0.01, 0.45, 1)],
        *[("awgn", db, stats.norm.sf(math.sqrt(2 * 10 ** (db / 10)))) for db in (-20, 0, 4, 8)],
        *[("rayleigh", db, (1 - (1 + 10 ** (-db / 10)) ** -0.5) / 2) for db in (-10, 0, 10, 30)],
    ],
)
def test_uncoded_ber_is_the_closed_form(name, noise, ber):
    errors, _ = trial(fecbench.codec("uncoded:k=10000"), name, noise, 500)
    assert_binomial(errors.sum(), 5_000_000, ber)


@pytest.mark.parametrize(
    ("spec", "rate", "esn0"), [("awgn", 0.25, 0.25), ("awgn:snr=esn0", 0.25, 1)]
)
def test_awgn_llrs_have_the_mean_and_variance_of_their_snr(spec, rate, esn0):
    llr = fecbench.channel(spec, 0).transmit(np.zeros((100, 10_000), bool), 1, rate=rate)
    assert abs(llr.mean(dtype=float) - 4 * esn0) < Z * math.sqrt(8 * esn0 / llr.size)
    assert abs(llr.var(dtype=float) / (8 * esn0) - 1) < Z * math.sqrt(2 / llr.size)


def test_bsc_llrs_are_the_log_odds():
    llr = fecbench.channel("bsc", 0.1).transmit(np.zeros((1, 999), bool), 1)
    assert np.unique(llr) == pytest.approx([-math.log(9), math.log(9)])


@pytest.mark.parametrize(
    ("name", "noise", "readable"),
    [
        *[("bsc", 0, True), ("bsc", 0.5, False), ("bsc", 1, True), ("bsc", 1e-300, True)],
        *[("bec", 0, True), ("bec", 0.5, None), ("bec", 1, False)],
        *[("awgn", -100, None), ("awgn", -20, None), ("awgn", 60, True), ("awgn", 100, True)],
        *[("rayleigh", -100, None), ("rayleigh", 100, True)],
        *[("burst", 0, True), ("burst", 0.5, False), ("burst:known=true", 0.2, None)],
        *[
            ("packets", 0, True),
            ("packets:losses=fixed", 1, False),
            ("packets:flips=0.5", 0, False),
        ],
    ],
)
def test_the_edges_are_finite(name, noise, readable):
    channel = fecbench.channel(name, noise)
    words = channel.messages(100, 5000, seed=1)
    llr = channel.transmit(words, 1, rate=1)
    assert llr.dtype == np.float32
    assert np.isfinite(llr).all()
    assert not np.signbit(llr[llr == 0]).any(), "-0.0 would give an erased bit away"
    if readable is not None:
        assert (np.sign(llr) == (1 - 2.0 * words) * readable).all()


def test_erasure_is_another_name_for_bec():
    words = np.ones((2, 500), np.uint8)
    a, b = (fecbench.channel(name, 0.4).transmit(words, 1) for name in ("bec", "Erasure"))
    assert (a == b).all()


def test_side_bits_arrive_whole():
    channel = fecbench.channel("bec", 1)
    words = channel.messages(5, 100, seed=1)
    llr = channel.transmit(words, 1, side_bits=10)
    assert (llr[:, :90] == 0).all()
    assert (np.sign(llr[:, 90:]) == 1 - 2.0 * words[:, 90:]).all()


@pytest.mark.parametrize(
    ("name", "noise"), [("bsc", 5), ("bec", -0.1), ("bsc", math.nan), ("awgn", math.inf)]
)
def test_impossible_noise_is_refused_with_its_limits(name, noise):
    with pytest.raises(fecbench.InputError, match="must be from"):
        fecbench.channel(name, noise)


@pytest.mark.parametrize(
    ("spec", "cause"),
    [
        ("deletion:duplication=2", "duplication must be from"),
        ("deletion:flips=0.6", "flips must be from"),
        ("burst:length=0.5", "length must be from"),
        ("burst:bad=0.05", "noise must be from 0.0 to 0.05"),
        ("burst:good=0.3,bad=0.2", "good must be at least 0 and below bad"),
        ("burst:interleaver=spiral", "none or block or random"),
        ("rayleigh:coherence=0", "coherence must be from"),
        ("packets:count=0", "count must be from"),
        ("packets:damaged=nan", "damaged must be from"),
    ],
)
def test_impossible_options_are_refused(spec, cause):
    with pytest.raises(fecbench.InputError, match=cause):
        fecbench.channel(spec, 0.1)


@pytest.mark.parametrize(
    ("spec", "noise"),
    [
        ("awgn", -1),
        ("rayleigh", 2),
        ("rayleigh:snr=esn0,coherence=3", -1),
        ("burst:known=true,good=0.02,bad=0.3,length=3,interleaver=random", 0.1),
        ("packets:losses=fixed,flips=0.1,damaged=0.4,count=5", 0.3),
    ],
)
def test_llrs_are_true_odds_and_carry_the_capacity_of_the_shannon_limit(spec, noise):
    """Only true LLRs give the same information by their size as against the bits that were sent."""
    channel = fecbench.channel(spec, level(fecbench.channel(spec, noise).shannon_limit(0.4)))
    words = channel.messages(4000, 100, seed=1)
    llr = channel.transmit(words, 1, rate=0.4).astype(float)
    against_sent = np.logaddexp(0, np.where(words, llr, -llr)) / math.log(2)
    by_size = stats.entropy([special.expit(llr), special.expit(-llr)], base=2)
    for lost in (against_sent, by_size):
        assert_same_mean(1 - lost.mean(axis=1), 0.4, math.inf)


def test_bits_within_the_coherence_share_a_fade():
    llr = fecbench.channel("rayleigh:coherence=4", 100).transmit(
        np.zeros((2000, 10), bool), 1, rate=1
    )
    power = llr / 4e10
    assert power[:, :4] == pytest.approx(power[:, [0] * 4], rel=0.01)
    assert power[:, 8] == pytest.approx(power[:, 9], rel=0.01)
    assert stats.kstest(power[:, ::4].ravel(), "expon").pvalue > ALPHA
    assert stats.spearmanr(power[:, 3], power[:, 4]).pvalue > ALPHA


@pytest.mark.parametrize(
    ("words", "cause"),
    [([0, 1], "shape"), ([[0, 2]], "0 or 1"), ([[-1, 1]], "0 or 1"), ([["0"]], "real")],
)
def test_bad_codewords_are_refused(words, cause):
    with pytest.raises(fecbench.InputError, match=cause):
        fecbench.channel("bsc", 0.1).transmit(words, 1)


@pytest.mark.parametrize("name", ["awgn", "rayleigh"])
def test_send_takes_the_codecs_rate_and_transmit_warns_without_one(name):
    codec, channel = fecbench.codec("ldpc:n=96,rate=1/4"), fecbench.channel(name, 2)
    bits = channel.messages(9, codec.k, seed=1)
    words = codec.encode(bits)
    with warnings.catch_warnings(action="error"):
        sent = channel.send(codec, bits, 5, start=3)
        assert np.array_equal(sent, channel.transmit(words, 5, start=3, rate=1 / 4))
        at_rate_1 = channel.transmit(words, 5, rate=1)
        fecbench.channel(f"{name}:snr=esn0", 2).transmit(words, 5)
    with pytest.warns(UserWarning, match="given no rate"):
        assert np.array_equal(channel.transmit(words, 5), at_rate_1)
