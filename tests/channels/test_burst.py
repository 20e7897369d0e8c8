"""The Gilbert-Elliott channel, against the closed forms of its Markov chain."""

import numpy as np
import pytest

import fecbench
from sampling import assert_below, assert_binomial, assert_same_rate, trial

FRAMES = 40_000


def flips(spec, noise, n):
    return fecbench.channel(spec, noise).transmit(np.zeros((FRAMES, n), bool), 1) < 0


@pytest.mark.parametrize(
    ("noise", "length", "good", "bad"), [(0.05, 16, 0, 0.5), (0.1, 3, 0.02, 0.3), (0.2, 1, 0, 0.5)]
)
def test_flips_follow_the_chain(noise, length, good, bad):
    flipped = flips(f"burst:length={length},good={good},bad={bad}", noise, 40)
    share = (noise - good) / (bad - good)
    leave = 1 / length
    enter = leave * share / (1 - share)
    for at in (0, 39):  # it starts in the steady state
        assert_binomial(flipped[:, at].sum(), FRAMES, noise)
    for lag in (1, 2, 10):
        both = noise**2 + share * (1 - share) * (bad - good) ** 2 * (1 - enter - leave) ** lag
        assert_binomial((flipped[:, 5] & flipped[:, 5 + lag]).sum(), FRAMES, both)
    step = np.diag([1 - good, 1 - bad]) @ [[1 - enter, enter], [leave, 1 - leave]]
    clean = ([1 - share, share] @ np.linalg.matrix_power(step, 40)).sum()
    assert_binomial((~flipped.any(axis=1)).sum(), FRAMES, clean)


def test_the_mean_holds_where_bursts_must_grow():
    assert_binomial(flips("burst:length=1", 0.4, 10)[:, 9].sum(), FRAMES, 0.4)


def test_the_block_interleaver_puts_neighbours_a_column_apart():
    flipped = flips("burst:length=4,interleaver=block", 0.1, 100)
    for other, lag in [(1, 10), (10, 1)]:
        both = 0.01 + 0.2 * 0.8 * 0.25 * (1 - 1 / 4 / 0.8) ** lag
        assert_binomial((flipped[:, 0] & flipped[:, other]).sum(), FRAMES, both)


@pytest.mark.parametrize("interleaver", ["block", "random"])
def test_an_interleaver_keeps_the_flips_of_a_frame_and_helps_any_codec(interleaver):
    spec = f"burst:interleaver={interleaver}"
    hit, plain = (flips(s, 0.01, 101).any(axis=1).sum() for s in (spec, "burst"))
    assert_same_rate(hit, FRAMES, plain, FRAMES)
    codec = fecbench.codec("ctree:symbols=256,max_steps=1e4")
    with_it, without = (np.count_nonzero(trial(codec, s, 0.02, 100)[0]) for s in (spec, "burst"))
    assert_below(with_it, 100, without / 100 / 2)


def test_a_search_stays_within_the_range_that_the_options_leave(tmp_path):
    options = {"codecs": "uncoded:k=100", "channel": "burst:good=0.01,bad=0.1", "figures": False}
    [row] = fecbench.threshold(None, tmp_path, ber=0.03, workers=1, **options).itertuples()
    assert row.threshold_low < 0.03 < row.threshold_high
