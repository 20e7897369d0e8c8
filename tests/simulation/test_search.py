"""Searches for noise levels, on curves that are known exactly."""

import math

import numpy as np
import pytest
from scipy import optimize, stats

import fecbench
import plugins
from fecbench.analysis.crossing import Sample, crossing
from fecbench.config.schema import StopRule
from fecbench.results.noise_scale import NoiseScale
from fecbench.results.records import Counts, Target
from fecbench.simulation.search import SearchContext, find_threshold, follow_waterfall
from running import run
from sampling import ALPHA

K, N, BURST = 1000, 2000, 20
BSC, BEC, AWGN = NoiseScale(0, 0.5), NoiseScale(0, 1), NoiseScale(100, -100)
# The scale, the Shannon limit and the FER of each.
CURVES = {
    "steep": (BSC, 0.11, lambda p: stats.norm.cdf(p, 0.085, 0.003)),
    "uncoded": (BSC, 0.11, lambda p: -math.expm1(K * math.log1p(-p))),
    "floor": (AWGN, 0.19, lambda x: max(stats.norm.sf(x, 1, 0.2), 0.02 * 10 ** -max(x / 1.2, 0))),
    "far from the limit": (AWGN, 0.19, lambda x: stats.norm.sf(x, 14, 1.5)),
    "beyond the limit": (BEC, 0.5, lambda p: stats.norm.cdf(p, 0.56, 0.01)),
}


def draw(fer, limits, rng, affordable=10**9):
    failed_at = np.cumsum(rng.geometric(max(fer, 1e-15), limits.frame_errors))
    frames = int(min(failed_at[-1], limits.max_frames, affordable))
    bursts = rng.geometric(1 / BURST, np.count_nonzero(failed_at <= frames))
    return Counts(frames, len(bursts), bursts.sum(), (bursts**2).sum(), bursts.max(initial=0))


def carry_out(search, fer, rng, affordable=10**9):
    """The noise and the counts of each point that is reported."""
    points, counts = [], None
    for _ in range(100):
        try:
            noise, limits, is_probe = search.send(counts)
        except StopIteration:
            return points
        counts = draw(fer(noise), limits, rng, affordable)
        points += [(noise, counts)] * (not is_probe)
    raise AssertionError("the search does not end")


def hunt(scale, limit, fer, target, rng, **options):
    search = find_threshold(SearchContext(scale, limit, K, N, StopRule()), target)
    points = carry_out(search, fer, rng, **options)
    samples = [Sample.of(scale.logit(x), counts, target.measure, K) for x, counts in points]
    return crossing(samples, target.rate), points


@pytest.mark.parametrize("name", CURVES)
@pytest.mark.parametrize("target", [("fer", 0.5), ("fer", 0.01), ("ber", 1e-6)], ids=str)
def test_a_thresholds_interval_covers_is_narrow_and_comes_cheaply(name, target):
    (scale, limit, fer), target, rng = CURVES[name], Target(*target), np.random.default_rng(1)
    aim = target.rate * (K / BURST if target.measure == "ber" else 1)
    truth = optimize.brentq(lambda place: fer(scale.noise(place)) - aim, -25, 6)
    hits, ratios, frames = [], [], []
    for _ in range(100):
        found, points = hunt(scale, limit, fer, target, rng)
        assert found.clean <= found.estimate <= found.noisy
        hits.append(found.clean <= truth <= found.noisy)
        ratios.append(fer(scale.noise(found.noisy)) / fer(scale.noise(found.clean)))
        frames.append(sum(counts.frames for _, counts in points))
    assert sum(hits) >= stats.binom.ppf(ALPHA, len(hits), 0.95)
    one = Sample.of(0, draw(aim, StopRule(max_frames=10**9), rng), target.measure, K)
    assert np.median(ratios) < (one.high / one.low) ** 1.5, "not much wider than one point's own"
    assert np.median(frames) < 5 * 100 / aim


@pytest.mark.parametrize(
    ("fer", "affordable"),
    [
        (lambda p: 1, 10**9),
        (lambda p: 0, 10**9),
        (lambda p: 0.05 + p, 10**9),
        (CURVES["steep"][2], 50),
    ],
    ids=["always fails", "never fails", "a floor above it", "too few frames"],
)
def test_a_threshold_that_the_counts_do_not_show_is_not_made_up(fer, affordable):
    rng = np.random.default_rng(1)
    found, points = hunt(BSC, 0.11, fer, Target("fer", 0.01), rng, affordable=affordable)
    assert math.isnan(found.estimate)
    assert points


@pytest.mark.parametrize("name", CURVES)
def test_auto_covers_the_waterfall_with_round_levels(name):
    (scale, limit, fer), rng = CURVES[name], np.random.default_rng(1)
    for _ in range(30):
        points = carry_out(
            follow_waterfall(SearchContext(scale, limit, K, N, StopRule())), fer, rng
        )
        rates = [fer(noise) for noise, _ in points]
        assert rates == sorted(set(rates), reverse=True)
        assert (rates[0] > 0.1, rates[-1] < 2e-4) == (True, True)
        assert sum(1e-4 < rate < 0.95 for rate in rates) >= 3
        assert all(noise == float(f"{noise:.4g}") for noise, _ in points)


@pytest.mark.parametrize("scale", [BSC, BEC, AWGN])
@pytest.mark.parametrize("fer", [0, 0.2, 1])
def test_auto_ends_with_some_point_where_there_is_no_waterfall(scale, fer):
    search = follow_waterfall(SearchContext(scale, 0.11, K, N, StopRule()))
    points = carry_out(search, lambda _: fer, np.random.default_rng(1))
    assert 0 < len(points) <= 16
    assert all(math.isfinite(scale.logit(noise)) for noise, _ in points)


def repetition_fer(p):
    return 1 - (1 - 3 * p**2 + 2 * p**3) ** 100


@pytest.mark.usefixtures("no_figures")
def test_a_real_threshold_meets_its_closed_form_on_any_number_of_workers(tmp_path):
    options = {"codecs": ["repetition", "faulty"], "channel": "bsc", "plugins": plugins.FILE}
    with pytest.warns(RuntimeWarning, match="faulty failed"):
        one, two = (
            fecbench.threshold(None, tmp_path / str(n), workers=n, **options) for n in (0, 2)
        )
    assert one.equals(two)
    assert one["status"].tolist() == ["found", "failed"]
    row, truth = one.iloc[0], optimize.brentq(lambda p: repetition_fer(p) - 0.01, 0, 0.5)
    assert 0.8 * truth < row["threshold_low"] < truth < row["threshold_high"] < 1.2 * truth
    assert row["gap"] == pytest.approx(fecbench.limits.bsc_limit(1 / 3) - row["threshold"])


@pytest.mark.usefixtures("no_figures")
def test_noise_is_found_when_none_is_given_and_found_again_without_work(tmp_path):
    table = run(tmp_path, "repetition", noise=None, max_frames=20_000)
    assert repetition_fer(table["noise"].max()) > 0.2
    assert repetition_fer(table["noise"].min()) < 1e-3
    assert run(tmp_path, "repetition", noise="auto", max_frames=20_000).equals(table)
