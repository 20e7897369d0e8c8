import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from fecbench.analysis.intervals import error_rate, speed_factor
from fecbench.results.records import Counts, Timing
from sampling import ALPHA

K = 4096


def counts(bursts, frames):
    bursts = np.asarray(bursts, float)
    return Counts(
        frames, len(bursts), int(bursts.sum()), (bursts**2).sum(), int(bursts.max(initial=0))
    )


def fer_interval(errors, frames):
    return error_rate(Counts(frames, errors), "fer")[1:]


def ber_interval(counts, k):
    return error_rate(counts, "ber", k)[1:]


def test_the_estimates_are_the_shares_of_wrong_frames_and_bits():
    seen = counts([1, 7], 100)
    assert error_rate(seen, "fer").value == 2 / 100
    assert error_rate(seen, "ber", K).value == 8 / 100 / K
    with pytest.raises(ValueError, match="with a k"):
        error_rate(seen, "ber")


def assert_covers(hits):
    assert sum(hits) >= stats.binom.ppf(ALPHA, len(hits), 0.95), np.mean(hits)


@given(st.integers(0, 50), st.integers(0, 10**6))
def test_fer_is_clopper_pearson_and_so_is_ber_when_frames_fail_whole(errors, clean):
    frames = max(1, errors + clean)
    exact = pytest.approx(tuple(stats.binomtest(errors, frames).proportion_ci()), rel=1e-4)
    assert fer_interval(errors, frames) == exact
    assert ber_interval(counts([K] * errors, frames), K) == exact


@given(st.lists(st.integers(1, K), max_size=5), st.integers(0, 10**9))
def test_the_ber_lies_in_its_interval(bursts, clean):
    frames = max(1, len(bursts) + clean)
    low, high = ber_interval(counts(bursts, frames), K)
    assert 0 <= low <= sum(bursts) / frames / K <= high <= 1
    assert (low > 0) == bool(bursts)


BURSTS = {
    "single bits": ([1], [1]),
    "even": (np.arange(1, 401), np.full(400, 1 / 400)),
    "skewed": ([2, 10, 50, 250, 1000], [0.4, 0.3, 0.2, 0.08, 0.02]),
    "a floor with rare collapses": ([3, 400], [0.9, 0.1]),
}


@pytest.mark.parametrize("kind", BURSTS)
@pytest.mark.parametrize(
    ("fer", "max_errors"), [(0.001, 100), (0.005, 100), (0.03, 10), (0.3, 100)]
)
def test_intervals_cover_under_bursts_and_the_stop_rule(kind, fer, max_errors):
    rng, (sizes, weights) = np.random.default_rng(1), BURSTS[kind]
    ber, fer_hits, ber_hits = fer * np.dot(sizes, weights) / K, [], []
    for _ in range(2000):
        failed_at = np.cumsum(rng.geometric(fer, max_errors))
        frames = min(int(failed_at[-1]), 1000)
        bursts = rng.choice(sizes, np.count_nonzero(failed_at <= frames), p=weights)
        low, high = fer_interval(len(bursts), frames)
        fer_hits.append(low <= fer <= high)
        low, high = ber_interval(counts(bursts, frames), K)
        ber_hits.append(low <= ber <= high)
    assert_covers(fer_hits)
    assert_covers(ber_hits)


def test_with_many_frames_the_ber_interval_is_the_normal_one():
    bursts = np.random.default_rng(1).geometric(0.01, 5000)
    per_frame = np.append(bursts, np.zeros(45_000)) / K
    normal = stats.norm.interval(0.95, per_frame.mean(), stats.sem(per_frame))
    assert ber_interval(counts(bursts, 50_000), K) == pytest.approx(normal, rel=0.01)


def test_the_speed_interval_covers():
    rng, sizes, hits = np.random.default_rng(1), np.array([4, 16, 64, 64, 64, 30]), []
    for _ in range(2000):
        seconds = rng.gamma(sizes)  # a frame takes one second on average
        timing = Timing(sizes.sum(), len(sizes), seconds.sum(), (seconds**2 / sizes).sum())
        hits.append(abs(math.log(seconds.sum() / sizes.sum())) <= math.log(speed_factor(timing)))
    assert_covers(hits)
    assert np.mean(hits) < 0.98
    assert math.isnan(speed_factor(Timing(10, 2, 1, 0.1)))
