"""Capacities and Shannon limits, against known values."""

import math

import numpy as np
import pytest
from scipy import integrate

import fecbench
from fecbench import limits
from sampling import Z, level


def test_limits_are_the_textbook_values():
    assert limits.bsc_limit(1 / 2) == pytest.approx(0.110028, abs=1e-6)
    assert limits.bsc_limit(1 / 3) == pytest.approx(0.174, abs=1e-4)
    assert limits.bec_limit(1 / 4) == 0.75
    assert limits.awgn_limit(1 / 2) == pytest.approx(0.187, abs=1e-3)
    assert limits.awgn_limit(1 / 3) == pytest.approx(-0.495, abs=1e-3)
    assert limits.awgn_limit(1e-5) == pytest.approx(10 * math.log10(math.log(2)), abs=1e-3)


def test_rate_one_survives_no_noise():
    assert (limits.bsc_limit(1), limits.bec_limit(1), limits.awgn_limit(1)) == (0, 0, math.inf)


@pytest.mark.parametrize("spec", ["bsc", "bec", "awgn", "awgn:snr=esn0"])
def test_at_its_limit_a_channel_carries_exactly_the_rate(spec):
    channel = fecbench.channel(spec, level(fecbench.channel(spec, 0).shannon_limit(0.4)))
    llr = channel.transmit(np.zeros((100, 10_000), bool), 1, rate=0.4).astype(float)
    information = 1 - np.logaddexp(0, -llr) / math.log(2)
    assert abs(information.mean() - 0.4) < Z * information.std() / math.sqrt(llr.size)


def test_the_limit_in_rayleigh_fading_agrees_with_adaptive_quadrature():
    esn0_db = limits.rayleigh_limit(1 / 2) - 10 * math.log10(2)
    mean, _ = integrate.quad(
        lambda power: math.exp(-power) * limits.awgn_capacity(esn0_db + 10 * math.log10(power)),
        0,
        50,
    )
    assert mean == pytest.approx(1 / 2, abs=1e-7)
