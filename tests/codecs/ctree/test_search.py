"""Tests of the correction tree's search, on hard and soft input."""

from fractions import Fraction

import numpy as np
import pytest
from scipy import stats

import fecbench
from fecbench.limits import awgn_limit, bsc_limit
from fecbench_ctree._design import design
from plain_tree import steps_bidirectional, steps_forward
from sampling import ALPHA, assert_below, assert_same_rate, send, trial

CODES = [
    ("1/2", 8), ("7/8", 8), ("1/4", 8), ("1/3", 9), ("0.6", 8), ("3/11", 8),
    ("1/2", 2), ("2/5", 5), ("1/16", 16), ("1/3", 12), ("9/16", 16),
]  # fmt: skip


def small_frames(rate, size, channel, symbols, frames=6, **parameters):
    """Return a code's design, frames that need some search, and the decoder's steps for them."""
    rate = Fraction(rate)
    codec = fecbench.codec("ctree", rate=rate, symbol_bits=size, symbols=symbols, **parameters)
    noise = 0.6 * bsc_limit(rate) if channel == "bsc" else awgn_limit(rate) + 1.7
    llr = send(codec, channel, noise, 10 * frames)[1]
    work = codec.decode(llr).work
    # The plain tree is slow, and a very long search is no longer in exact order.
    chosen = np.argsort(np.where(work < 600, -work, 0))[:frames]
    assert work[chosen].max() > symbols
    return design(rate, size, symbols, parameters["ending"], "0"), llr[chosen], work[chosen]


@pytest.mark.parametrize(("rate", "size"), CODES)
@pytest.mark.parametrize("channel", ["bsc", "awgn"])
def test_one_tree_takes_exactly_the_steps_of_a_plain_one(rate, size, channel):
    frames = 1 if rate == "9/16" else 3
    plan, llr, work = small_frames(rate, size, channel, 40, frames, ending="none", search="paper")
    assert work.tolist() == [steps_forward(plan, frame) for frame in llr]


@pytest.mark.parametrize(
    ("rate", "size", "ahead"), [("1/4", 8, 1), ("1/3", 9, 1), ("1/2", 4, 6), ("0.3", 5, 2)]
)
def test_the_lookahead_tables_equal_a_sum_over_paths(rate, size, ahead):
    frames, symbols = (1, 24) if ahead > 2 else (4, 110)
    plan, llr, work = small_frames(rate, size, "bsc", symbols, frames, ending="none")
    assert work.tolist() == [steps_forward(plan, frame, ahead) for frame in llr]


@pytest.mark.parametrize(("rate", "size"), CODES[:7])
@pytest.mark.parametrize("channel", ["bsc", "awgn"])
def test_two_trees_merge_as_soon_as_plain_ones(rate, size, channel):
    plan, llr, work = small_frames(rate, size, channel, 60, ending="side", search="paper")
    finals = [int("".join(str(int(bit < 0)) for bit in frame[-64:]), 2) for frame in llr]
    plain = [steps_bidirectional(plan, *frame) for frame in zip(llr, finals, strict=True)]
    # Time slices have up to 30 steps here, and each tree may be one slice ahead or behind.
    assert abs(work - plain).max() <= 60


def test_a_merge_is_found_in_a_large_overlap():
    # Noise in the middle alone, too deep for either tree to cross, but not for both.
    both, forward = (
        fecbench.codec("ctree:symbols=100,max_steps=1e6,search=paper", direction=direction)
        for direction in ("both", "forward")
    )
    bits, llr = send(both, "bsc", 0.07, 20)
    llr[:] = np.where(both.encode(bits), -1, 1) * abs(llr)
    for frame, generator in zip(llr, np.random.default_rng(1).spawn(20), strict=True):
        frame[300 + generator.permutation(240)[:35]] *= -1
    out = both.decode(llr)
    assert np.median(out.work) > 20_000
    assert (out.bits == bits)[out.ok].all()
    assert out.ok.sum() >= 15
    assert not forward.decode(llr).ok.any()


def test_steps_at_bsc_005():
    # The mean of 1000 frames moves by 0.05 with the seed, and that of 20,000 by 0.01.
    means = {}
    for search in ("paper", "improved"):
        codec = fecbench.codec("ctree:rate=1/2", search=search)
        trials = [trial(codec, "bsc", 0.05, 1000, seed) for seed in range(1, 21)]
        assert not any(errors.any() or not out.ok.all() for errors, out in trials)
        means[search] = np.mean([out.work for _, out in trials]) / 1024
    assert 2.1 < means["paper"] < 2.4
    assert means["improved"] < 1.4


@pytest.mark.parametrize("ending", ["tail", "side"])
def test_failures_match_an_independent_decoder(ending):
    # A heap-based decoder written from the paper has 185 frame errors in 2000 here.
    codec = fecbench.codec("ctree:max_steps=4e5,search=paper", ending=ending)
    errors, out = trial(codec, "bsc", 0.075, 600)
    assert_same_rate(np.count_nonzero(errors), 600, 185, 2000)
    assert not errors[out.ok].any()
    assert (out.work[~out.ok] == 400_000).all()


def test_the_tail_needs_no_side_bits():
    errors, _ = trial(fecbench.codec("ctree:max_steps=4e5"), "bsc", 0.075, 400)
    assert_below(np.count_nonzero(errors), 400, 0.11)


@pytest.mark.parametrize(("rate", "flip"), [("1/2", 0.08), ("7/8", 0.009), ("0.3", 0.15)])
def test_the_improved_search_fails_on_fewer_of_the_same_frames(rate, flip):
    codecs = [
        fecbench.codec("ctree:max_steps=3e4", rate=rate, search=search)
        for search in ("paper", "improved")
    ]
    paper, improved = (trial(codec, "bsc", flip, 200)[0] > 0 for codec in codecs)
    worse, differing = np.sum(improved & ~paper), np.sum(improved != paper)
    assert stats.binomtest(worse, differing, alternative="less").pvalue < ALPHA


def test_soft_input_matches_an_independent_decoder():
    # With that decoder the median at 2 dB is 2.97 steps per symbol, and none of 1000 frames fails.
    errors, out = trial(fecbench.codec("ctree:search=paper"), "awgn", 2, 300)
    assert not errors.any()
    assert_same_rate(np.count_nonzero(out.work > 2.97 * 1024), 300, 500, 1000)


def test_soft_input_near_the_limit():
    errors, _ = trial(fecbench.codec("ctree"), "awgn", 1.5, 500)
    assert np.count_nonzero(errors) <= stats.binom.isf(ALPHA, 500, 0.005)


def test_hard_and_soft_metrics_lead_to_the_same_search():
    codec = fecbench.codec("ctree:symbols=256,search=paper")
    bits, llr = send(codec, "bsc", 0.05, 400)
    hard = codec.decode(llr)
    llr[:, 0] *= 1.0001  # the LLRs no longer have one magnitude
    soft = codec.decode(llr)
    assert (soft.bits == bits).all()
    more, fewer = np.sum(soft.work > 1.1 * hard.work), np.sum(hard.work > 1.1 * soft.work)
    assert more + fewer < 100
    assert np.median(soft.work / hard.work) == pytest.approx(1, abs=0.02)


def test_two_trees_fail_less_often_than_one():
    both, forward = (
        np.count_nonzero(trial(fecbench.codec(spec), "bsc", 0.065, 300)[0])
        for spec in ("ctree:max_steps=5e4", "ctree:max_steps=5e4,direction=forward")
    )
    assert both < forward / 2


def test_a_failed_search_keeps_both_ends_and_the_received_bits_between():
    codec = fecbench.codec("ctree:max_steps=50000")
    bits, llr = send(codec, "bsc", 0.02, 10)
    llr[:, 3200:4800] *= np.random.default_rng(1).choice([-1, 1], (10, 1600))
    out = codec.decode(llr)
    arrived = (llr < 0).reshape(10, -1, 8)[:, :1024, :4].reshape(10, -1)
    assert not out.ok.any()
    assert (out.bits[:, :1400] == bits[:, :1400]).all()
    assert (out.bits[:, 2600:] == bits[:, 2600:]).all()
    assert (out.bits[:, 1900:2100] == arrived[:, 1900:2100]).all()


def test_frames_with_llrs_of_different_magnitudes_share_a_batch():
    codec = fecbench.codec("ctree:symbols=100")
    llr = np.vstack([send(codec, "bsc", flip, 4)[1] for flip in (0.03, 0.07)])[[0, 4, 1, 5]]
    fresh = [fecbench.codec("ctree:symbols=100").decode(frame[None]).work.item() for frame in llr]
    assert codec.decode(llr).work.tolist() == fresh


@pytest.mark.parametrize("spec", ["rate=1/2", "rate=0.8,ending=none", "rate=7/8,ending=side"])
@pytest.mark.parametrize("size", [1e-30, 1])
def test_a_codeword_is_recognised_however_small_its_llrs(spec, size):
    codec = fecbench.codec(f"ctree:{spec}")
    bits, llr = send(codec, "bsc", 0, 3)
    out = codec.decode(np.sign(llr) * size)
    assert out.ok.all()
    assert (out.bits == bits).all()
    assert (out.work == (codec.n - codec.side_bits) // 8).all()


def test_the_wrong_key_reads_nothing():
    _, llr = send(fecbench.codec("ctree:key=a"), "bsc", 0.01, 3)
    assert not fecbench.codec("ctree:key=b,max_steps=1e5").decode(llr).ok.any()


@pytest.mark.parametrize(("channel", "noise"), [("bsc", 0.04), ("awgn", 3), ("bec", 0.45)])
@pytest.mark.parametrize("symbols", [65_536, 100_000])
def test_a_long_frame(channel, noise, symbols):
    errors, out = trial(fecbench.codec("ctree", symbols=symbols), channel, noise, 2)
    assert out.ok.all()
    assert not errors.any()
