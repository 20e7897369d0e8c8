"""Channels that users write, and the random numbers that they are given."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import fecbench
import plugins
from running import COUNTS
from sampling import ALPHA, assert_binomial

DRAWS = {
    "uniform": (lambda random: random.uniform(1001), "uniform"),
    "normal": (lambda random: random.normal(1001), "norm"),
    "generators": (lambda random: [each.random(1001) for each in random.generators()], "uniform"),
}


def draws(draw, start, frames):
    """The results of two calls."""

    class Probe(fecbench.Channel):
        def receive(self, words, random, rate):
            seen.extend([draw(random), draw(random)])
            return np.zeros(words.shape)

    seen = []
    Probe(0.5).transmit(np.zeros((frames, 1), np.uint8), seed=1, start=start)
    return np.array(seen)


@pytest.mark.parametrize("name", DRAWS)
def test_draws_depend_on_the_frame_alone_and_never_repeat(name):
    draw, law = DRAWS[name]
    first, second = both = draws(draw, 2**40, 50)
    assert (draws(draw, 2**40 + 7, 3) == both[:, 7:10]).all()
    assert stats.kstest(both.ravel(), law).pvalue > ALPHA
    for a, b in [(first, second), (first[1:], first[:-1])]:
        assert stats.pearsonr(a.ravel(), b.ravel()).pvalue > ALPHA
    assert len(np.unique(both)) > 0.99 * both.size


def test_infinities_become_finite_and_nan_is_refused():
    llr = plugins.Z(0).transmit([[0, 1]], seed=1)
    assert (llr.tolist(), llr.dtype) == ([[64, -64]], np.float32)

    class Undefined(plugins.Z):
        def receive(self, words, random, rate):
            return np.full(words.shape, np.nan)

    with pytest.raises(fecbench.InputError, match="NaN"):
        Undefined(0).transmit([[0, 1]], seed=1)
    with pytest.raises(fecbench.InputError, match="noise must be from 0 to 1, not 5"):
        plugins.Z(5)


@pytest.mark.parametrize(
    ("members", "remedy"),
    [
        ({"__init__": lambda self, p: None}, "an argument named noise"),
        ({"__init__": lambda self, noise: None}, r"call super\(\).__init__"),
    ],
)
def test_a_constructor_that_loses_the_noise_is_told_so(members, remedy):
    with pytest.raises((AssertionError, fecbench.InputError), match=remedy):
        fecbench.testing.assert_conforms(type("Mine", (plugins.Z,), members))


@pytest.mark.usefixtures("no_figures")
def test_counts_meet_the_closed_form_on_any_workers_and_an_edit_starts_afresh(tmp_path, caplog):
    plugin = tmp_path / "mine.py"
    plugin.write_text(source := Path(plugins.FILE).read_text())
    options = {"channel": " Z: Draw=uniform", "noise": 0.2, "max_frames": 2e4, "frame_errors": 1e9}
    options |= {"codecs": "uncoded:k=100", "plugins": plugin}
    one, two = (fecbench.run(None, tmp_path / f"{n}", workers=n, **options) for n in (0, 2))
    assert one[COUNTS].equals(two[COUNTS])
    [row] = one.itertuples()
    assert (row.channel, row.noise_label, np.isnan(row.shannon_limit)) == ("z", "Loss of a 1", True)
    assert_binomial(row.bit_errors, 2_000_000, 0.1)
    frame = fecbench.replay(tmp_path / "0", channel="z")
    assert frame.bit_errors == frame.recorded_errors

    plugin.write_text(source.replace("chances >= self.noise", "chances >= self.noise / 2"))
    [row] = fecbench.run(None, tmp_path / "0", workers=0, **options).itertuples()
    assert_binomial(row.bit_errors, 2_000_000, 0.05)
    assert "starts afresh" in caplog.text


def test_a_threshold_is_found_and_drawn_without_a_shannon_limit(tmp_path):
    options = {"codecs": plugins.Repetition, "channel": plugins.Z, "ber": 0.004, "workers": 0}
    fecbench.threshold(None, tmp_path, **options)
    [row] = pd.read_csv(tmp_path / "thresholds.csv").itertuples()
    assert row.threshold_low < 0.2 < row.threshold_high  # half of the bits lose all three copies
    assert np.isnan(row.gap)
    page = (tmp_path / "index.html").read_text(encoding="utf-8")
    assert "Loss of a 1" in page
    assert "nan%" not in page
    assert (tmp_path / "figures/1-fer.png").exists()
