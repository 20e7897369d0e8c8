"""The code: its frozen bits, rate matching and parameters."""

import hashlib
import math

import numpy as np
import pytest
from scipy import integrate, optimize

import fecbench
from fecbench_polar import Polar, _gaussian, _standard
from sampling import assert_below, trial


def test_the_order_is_that_of_the_standard():
    """The digest is of table 5.3.1.2-1 as Sionna 2.2.0 has it."""
    order = _standard.standard_order(_standard.match_rate(1, 1024))
    assert hashlib.sha256(order.astype("<u2").tobytes()).hexdigest()[:16] == "06ec3946bc78452c"
    for k, n in [(512, 1024), (100, 256), (5, 16)]:
        assert Polar(k, n, crc=0).positions.tolist() == sorted(order[order < n][-k:])
    assert Polar(4, 8, crc=0).positions.tolist() == [3, 5, 6, 7]


def by_the_standard(payload, n):
    """TS 38.212, sections 5.3.1, 5.4.1.1 and 5.4.1.2: the free places, and the bits sent."""
    octaves = math.ceil(math.log2(n))
    octaves -= n <= 9 / 8 * 2 ** (octaves - 1) and payload / n < 9 / 16
    size = 2 ** max(5, min(octaves, math.ceil(math.log2(8 * payload)), 10))
    middle = [block for i in range(8, 16) for block in (i, i + 8)]
    blocks = [0, 1, 2, 4, 3, 5, 6, 7, *middle, 24, 25, 26, 28, 27, 29, 30, 31]
    order = [blocks[32 * i // size] * size // 32 + i % (size // 32) for i in range(size)]
    if n >= size:
        sent, frozen = [order[i % size] for i in range(n)], set()
    elif payload / n <= 7 / 16:
        first = 3 * size / 4 - n / 2 if n >= 3 * size / 4 else 9 * size / 16 - n / 4
        sent, frozen = order[size - n :], {*order[: size - n], *range(math.ceil(first))}
    else:
        sent, frozen = order[:n], set(order[n:])
    free = [i for i in _standard._reliability_sequence().tolist() if i < size and i not in frozen]
    return sorted(free[-payload:]), sent


def test_rate_matching_is_that_of_the_standard():
    for n in [3, 18, 31, 36, 37, 48, 72, 73, 95, 96, 144, 200, 288, 432, 576, 700, 864, 1023]:
        for k in {1, n // 9 + 1, 7 * n // 16, 7 * n // 16 + 1, 9 * n // 16, n - 1, n}:
            codec = Polar(k, n, crc=0)
            assert (codec.positions.tolist(), codec.sent.tolist()) == by_the_standard(k, n)


def test_gaussian_means_follow_their_definition():
    def soft_bit(mean):
        def term(z):
            return math.tanh((mean + math.sqrt(2 * mean) * z) / 2) * math.exp(-z * z / 2)

        return integrate.quad(term, -12, 12, epsabs=1e-13)[0] / math.sqrt(2 * math.pi)

    def weaker(mean):
        return optimize.brentq(lambda m: soft_bit(m) - soft_bit(mean) ** 2, 1e-9, mean)

    means = [4 * 10**-0.2]
    for _ in range(4):
        means = [child for mean in means for child in (weaker(mean), 2 * mean)]
    found = _gaussian.log_means(_standard.match_rate(8, 16), -2)
    assert np.exp(found) == pytest.approx(means, rel=1e-3)


@pytest.mark.parametrize("k", [330, 16384, 32000])
def test_a_long_code_respects_the_order_that_holds_on_every_channel(k):
    """A place gains by a 1 more in its index, or by moving a 1 up (Schürch, 2016)."""
    free = Polar(k, 32768, crc=0).positions
    for bit in range(15):
        assert np.isin(free | 1 << bit, free).all()
        assert bit == 14 or np.isin(free[free >> bit & 3 == 1] + (1 << bit), free).all()


@pytest.mark.parametrize(
    ("k", "n"), [(200, 4096), (2048, 4096), (3800, 4096), (1000, 3000), (2000, 3000), (1000, 2200)]
)
def test_the_default_design_is_good_at_any_rate(k, n):
    errors, _ = trial(Polar(k, n), "awgn", fecbench.limits.awgn_limit(k / n) + 2, 600)
    assert_below(np.count_nonzero(errors), 600, 0.1)


def test_design_snr_picks_the_code():
    assert Polar().design_snr is None
    chosen = Polar(n=2048)
    assert (Polar(n=2048, design_snr=chosen.design_snr).positions == chosen.positions).all()
    assert (Polar(n=2048, design_snr=5).positions != chosen.positions).any()
    assert (Polar(design_snr=2).positions != Polar().positions).any()


@pytest.mark.parametrize(
    ("spec", "sizes"), [("polar", (512, 1024)), ("polar:k=50", (50, 100)), ("polar:n=99", (49, 99))]
)
def test_the_rate_is_a_half_unless_both_lengths_are_given(spec, sizes):
    codec = fecbench.codec(spec)
    assert (codec.k, codec.n) == sizes


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"k": 0}, "k must be from 1"),
        ({"k": 10**6}, "k must be from 1"),
        ({"n": 0}, "n must be from 2"),
        ({"n": 10**6}, "n must be from 2"),
        ({"k": 60, "n": 64}, "k=60 and crc=11 do not fit in n=64"),
        ({"list": 0}, "list must be from 1"),
        ({"list": 257}, "list must be from 1"),
        ({"crc": 7}, "crc must be 0 or 6"),
        ({"algorithm": "bp"}, "algorithm must be min-sum or exact"),
        ({"adaptive": True, "crc": 0}, "adaptive needs a CRC"),
        ({"design_snr": math.nan}, "design_snr must be from"),
    ],
)
def test_bad_parameters_are_refused(parameters, message):
    with pytest.raises(fecbench.InputError, match=message):
        Polar(**parameters)
