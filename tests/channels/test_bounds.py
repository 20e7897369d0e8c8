"""A channel says which finite-length bounds apply to it."""

import pytest

import fecbench
import plugins
from fecbench.channels.awgn import Gaussian
from fecbench.channels.base import bounds_of
from fecbench.channels.bsc import BinarySymmetric


@pytest.mark.parametrize(
    ("spec", "bounds"),
    [
        ("bsc", "bsc"),
        ("erasure", "bec"),
        ("awgn", "bi-awgn-ebn0"),
        ("awgn:snr=esn0", "bi-awgn-esn0"),
        *[(name, "") for name in ("rayleigh", "rayleigh:snr=esn0", "burst", "packets", "deletion")],
    ],
)
def test_built_in_channels_name_their_bounds(spec, bounds):
    channel = fecbench.channel(spec, 0.1)
    assert bounds_of(channel) == channel.bounds == bounds


@pytest.mark.parametrize("base", [BinarySymmetric, Gaussian])
def test_bounds_are_inherited_only_with_receive(base):
    changed = type("Changed", (base,), {"receive": plugins.Z.receive})
    assert bounds_of(type("Same", (base,), {})(0.1)) == bounds_of(base(0.1))
    assert bounds_of(changed(0.1)) == ""
    assert bounds_of(type("Child", (changed,), {})(0.1)) == ""
    assert bounds_of(type("Declared", (changed,), {"bounds": "bec"})(0.1)) == "bec"
    channel = changed(0.1)
    channel.bounds = "bec"
    assert bounds_of(channel) == "bec"


@pytest.mark.parametrize("value", [(0, 1), None, lambda self: (0, 1)])
def test_a_value_that_is_not_text_counts_as_none(value):
    assert bounds_of(type("Mine", (plugins.Z,), {"bounds": value})(0.1)) == ""


def test_an_unknown_name_is_refused():
    with pytest.raises(fecbench.InputError, match=r"Mine.bounds is 'awgn'.*bi-awgn-ebn0"):
        bounds_of(type("Mine", (plugins.Z,), {"bounds": "awgn"})(0.1))
