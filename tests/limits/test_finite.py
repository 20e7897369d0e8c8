"""The finite-length bounds, against direct computation and known values."""

import doctest
import itertools
import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

import fecbench
from fecbench import limits
from fecbench.limits import _finite, _sequential, _shannon

BOUNDS = [(limits.bsc_converse, limits.bsc_rcu), (limits.bec_converse, limits.bec_rcu)]


@pytest.mark.parametrize(
    ("n", "k", "p", "rcu", "converse"),
    [(1000, 500, 0.08, 2.822e-4, 2.139e-4), (8320, 4096, 0.10, 6.719e-5, 5.967e-5)],
)
def test_known_values_on_the_bsc(n, k, p, rcu, converse):
    assert float(f"{limits.bsc_rcu(n, k, p):.3e}") == rcu
    assert float(f"{limits.bsc_converse(n, k, p):.3e}") == converse


@pytest.mark.parametrize(("n", "k", "radius"), [(7, 4, 1), (23, 12, 3), (9, 1, 4), (40, 40, 0)])
@pytest.mark.parametrize("p", [1e-6, 0.03, 0.4])
def test_perfect_codes_meet_the_sphere_packing_bound(n, k, radius, p):
    assert limits.bsc_converse(n, k, p) == pytest.approx(stats.binom.sf(radius, n, p), 1e-9, 0)


@given(st.integers(1, 90), st.data(), st.integers(0, 20))
def test_the_sums_in_exact_arithmetic(n, data, fortieths):
    k, p = data.draw(st.integers(1, n)), Fraction(fortieths, 40)
    sums, ball = [0] * 4, 0
    for t in range(n + 1):
        shell = math.comb(n, t)
        failures = [
            1 - Fraction(min(shell, max(0, 2 ** (n - k) - ball)), shell),
            min(1, Fraction((2**k - 1) * (ball := ball + shell), 2**n)),
            max(0, 1 - Fraction(2 ** (n - t), 2**k)),
            min(1, Fraction(2**k - 1, 2 ** (n - t))),
        ]
        chance = shell * p**t * (1 - p) ** (n - t)
        sums = [total + chance * failure for total, failure in zip(sums, failures, strict=True)]
    found = [bound(n, k, float(p)) for pair in BOUNDS for bound in pair]
    assert found == pytest.approx(list(map(float, sums)), rel=1e-9, abs=0)


@pytest.mark.parametrize("erasures", [False, True])
def test_the_best_of_all_tiny_codes_lies_between_the_bounds(erasures):
    n, k, p = 4, 2, 0.1
    bit = np.array([[1 - p, 0, p], [0, 1 - p, p]] if erasures else [[1 - p, p], [p, 1 - p]])
    chances = np.kron(np.kron(bit, bit), np.kron(bit, bit))
    codes = itertools.combinations(range(2**n), 2**k)
    best = min(1 - chances[list(code)].max(axis=0).sum() / 2**k for code in codes)
    converse, rcu = BOUNDS[erasures]
    assert 0 < converse(n, k, p) <= best + 1e-12 < rcu(n, k, p)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("converse", "rcu"), BOUNDS)
def test_long_codes_and_extreme_noise(converse, rcu):
    limit = (limits.bsc_limit if rcu is limits.bsc_rcu else limits.bec_limit)(0.5)
    assert 0.49 < converse(200_000, 100_000, limit) < rcu(200_000, 100_000, limit) < 0.51
    assert converse(5000, 100, 0) == 0
    assert converse(5000, 4000, 0.5) == pytest.approx(1)
    assert limits.bsc_rcu(100, 50, 0.875) == limits.bsc_rcu(100, 50, 0.125)
    assert limits.bec_converse(8, 3, 1) == 1 - 1 / 8


@pytest.mark.parametrize(("n", "k", "ebn0"), [(128, 64, 2.5), (8192, 4096, 0.5), (900, 300, 0)])
def test_the_normal_approximation_against_quadrature(n, k, ebn0):
    sigma = math.sqrt(n / k / 2 / 10 ** (ebn0 / 10))

    def moment(power):
        def term(y):
            information = 1 - np.logaddexp2(0, -2 * y / sigma**2 / math.log(2))
            return information**power * math.exp(-(((y - 1) / sigma) ** 2) / 2)

        return integrate.quad(term, -15, 15, points=[0, 1])[0] / sigma / math.sqrt(2 * math.pi)

    deviation = math.sqrt(n * (moment(2) - moment(1) ** 2))
    expected = stats.norm.sf(n * moment(1) - k + math.log2(n) / 2, scale=deviation)
    assert limits.awgn_normal_approximation(n, k, ebn0) == pytest.approx(expected, rel=1e-6)


def test_the_normal_approximation_at_extreme_noise():
    assert limits.awgn_normal_approximation(100, 50, 100) == 0
    assert limits.awgn_normal_approximation(100, 50, -100) == 1


def test_an_exponent_of_minus_one_gives_the_cut_off_rate():
    assert limits.bsc_pareto_rate(0.1, -1) == pytest.approx(1 - math.log2(1 + 2 * math.sqrt(0.09)))
    assert limits.bec_pareto_rate(0.3, -1) == pytest.approx(1 - math.log2(1.3))


@pytest.mark.parametrize("arguments", [(10, 11, 0.1), (10, 0, 0.1), (10.5, 5, 0.1), (10, 5, 500)])
def test_impossible_arguments_are_refused(arguments):
    for function in [*BOUNDS[0], *BOUNDS[1], limits.awgn_normal_approximation]:
        with pytest.raises(fecbench.InputError, match="must be"):
            function(*arguments)


@pytest.mark.parametrize("module", [_finite, _sequential, _shannon])
def test_docstrings(module):
    results = doctest.testmod(module)
    assert results.failed == 0 < results.attempted
