import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fecbench.results.histogram import Histogram

VALUES = st.lists(st.integers(0, 10**9) | st.floats(1e-9, 1e3), min_size=1)


@given(VALUES, VALUES, st.integers(1, 100))
def test_histograms_add_and_their_percentiles_are_at_most_a_bin_high(a, b, percent):
    whole, values = Histogram.of(a) + Histogram.of(b), sorted(a + b)
    assert whole == Histogram.of(values)
    exact = next(x for rank, x in enumerate(values, 1) if 100 * rank >= percent * len(values))
    assert exact <= whole.percentile(percent) <= min(exact * (1 + 1 / 64), values[-1])


def test_small_counts_are_exact_and_memory_does_not_follow_the_number_of_values():
    assert Histogram.of(range(129)).bins == dict.fromkeys(range(129), 1)
    heavy_tailed = np.random.default_rng(1).pareto(1, 10**6) + 1
    assert len(Histogram.of(heavy_tailed).bins) < 64 * np.log2(2 * heavy_tailed.max())
    assert Histogram().percentile(50) == pytest.approx(np.nan, nan_ok=True)
