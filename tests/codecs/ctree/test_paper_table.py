"""Tests of the cheap cells in Duda and Korus's table of results, and of the suite for all cells."""

from fractions import Fraction

import numpy as np
import pytest
from scipy import stats

import fecbench
from fecbench.config.curves import curves_of
from fecbench.config.schema import find_suite, read_suite
from reference import reference_rows
from running import prepared
from sampling import ALPHA, Z, trial

# From Duda and Korus: rate, symbols, crossover probability, mean steps per symbol. None of their
# 1000 frames failed. Only in these cells is the tail light enough to compare means.
CELLS = [
    ("7/8", 1024, 0.002, 1.274),
    ("7/8", 4096, 0.002, 1.307),
    ("1/2", 1024, 0.05, 2.385),
    ("1/2", 4096, 0.05, 3.134),
    ("1/4", 1024, 0.13, 1.873),
    ("1/4", 4096, 0.13, 2.204),
]


@pytest.mark.parametrize(("rate", "symbols", "flip", "published"), CELLS)
@pytest.mark.parametrize("search", ["paper", "improved"])
def test_a_cell_is_met_or_bettered(rate, symbols, flip, published, search):
    spec = f"ctree:rate={rate},symbols={symbols},ending=side,max_steps=5e7,search={search}"
    errors, out = trial(fecbench.codec(spec), "bsc", flip, 1000)
    steps = out.work / symbols
    assert not errors.any()
    assert steps.mean() < published + Z * steps.std() * np.sqrt(2 / 1000)
    assert steps.mean() > 0.75 * published  # so steps are counted as in the paper


def test_a_cell_with_frame_errors_is_met_or_bettered():
    # They have 14 frame errors in 1000 with 5e7 steps. The defaults must match that with far fewer.
    errors, _ = trial(fecbench.codec("ctree:rate=7/8,max_steps=5e6"), "bsc", 0.009, 150)
    assert np.count_nonzero(errors) <= stats.binom.isf(ALPHA, 150, 0.014)


def test_the_suite_has_every_cell():
    cells = [(x["rate"], x["symbols"], x["epsilon"]) for x in reference_rows("paper-table.csv")]
    ours = [
        (Fraction(codec.k, codec.n - codec.side_bits), (codec.n - codec.side_bits) // 8, noise)
        for comparison in read_suite(find_suite("paper-table")).comparison
        for codec in [fecbench.codec(entry.spec) for entry in comparison.codecs]
        for noise in comparison.noise
    ]
    assert sorted(ours) == sorted((Fraction(r), int(s), float(e)) for r, s, e in cells)


def test_the_suite_plans_48_points():
    path = find_suite("paper-table")
    curves = prepared(curves_of(read_suite(path), path))
    assert len({curve.at(noise)[0].key for curve in curves for noise in curve.spec.levels}) == 48
    settings = {(curve.info.side_bits, curve.spec.stop_rule.max_frames) for curve in curves}
    assert settings == {(64, 1000)}
