import numpy as np
import pytest

import fecbench
from fecbench.analysis.work_tails import WorkDistribution, fit_tail, theory_slope
from fecbench.results.report_options import Pareto
from fecbench.results.store import read_runs
from sampling import assert_binomial
from stored import counts_of


@pytest.mark.parametrize(
    ("channel", "noise", "exponent"),
    [("bsc", 0.07, -0.4973), ("bsc", 0.03, -1.4637), ("bec", 0.44, -0.6958)],
)
def test_known_exponents(channel, noise, exponent):
    assert theory_slope(Pareto("", 0.5, 2), channel, noise) == pytest.approx(2 * exponent, abs=2e-4)


@pytest.mark.parametrize("noise", [0, 0.12])
def test_there_is_no_tail_without_noise_or_beyond_capacity(noise):
    assert theory_slope(Pareto("", 0.5, 1), "bsc", noise) is None


@pytest.mark.parametrize("slope", [-0.4, -1.7])
def test_the_interval_covers_a_pareto_slope_whose_tail_is_cut_off(slope):
    rng, missed, estimates = np.random.default_rng(1), 0, []
    for _ in range(200):
        work = np.minimum(np.ceil(1000 * rng.random(1000) ** (1 / slope)), 2e5)
        fit = fit_tail(WorkDistribution.of(counts_of(1000, int((work == 2e5).sum()), work)))
        missed += not fit.low <= slope <= fit.high
        estimates.append(fit.slope)
    assert_binomial(missed, 200, 0.05)
    # One estimate from 90 frames or more is good to about a tenth.
    assert np.mean(estimates) == pytest.approx(slope, rel=4 * 0.11 / 200**0.5)


@pytest.mark.parametrize("work", [np.arange(1, 51), np.full(500, 7), np.zeros(500)])
def test_too_little_of_a_tail_gives_no_slope(work):
    assert fit_tail(WorkDistribution.of(counts_of(len(work), 0, work))) is None


def test_the_survival_curve_gives_the_fer_at_a_smaller_step_limit(tmp_path):
    limits = [2**16, 2**12, 2**10]
    codecs = [f"ctree:symbols=256,max_steps={limit}" for limit in limits]
    options = {"max_frames": 300, "frame_errors": 300, "figures": False, "workers": 0}
    table = fecbench.run(None, tmp_path, codecs=codecs, channel="bsc", noise=0.085, **options)
    work = WorkDistribution.of(read_runs(tmp_path)[0].rows[0].measurement.counts)
    predicted = [work.errors_at_limit[work.edges <= limit][-1] for limit in limits]
    assert 0 < predicted[0] < predicted[1] < predicted[2]
    # A frame that is given up may still be right by luck.
    assert table["frame_errors"].tolist() == pytest.approx(predicted, rel=0.05)
