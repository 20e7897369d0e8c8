"""Tests of the correction tree as a fountain code, on the packet-erasure channel."""

import itertools

import numpy as np
import pytest

import fecbench
from sampling import assert_below, assert_binomial, trial


@pytest.mark.parametrize(
    ("rate", "count", "least"), [("1/2", 8, 4), ("1/3", 9, 3), ("3/4", 8, 6), ("1/4", 16, 4)]
)
def test_every_minimal_set_of_packets_decodes_and_no_smaller_one(rate, count, least):
    codec = fecbench.codec("ctree", rate=rate, symbol_bits=count, symbols=128)
    for size in (least, least - 1):
        sets = np.array(list(itertools.combinations(range(count), size)))
        arrived = (sets[:, :, None] == np.arange(codec.n) % count).any(axis=1)
        bits = np.random.default_rng(1).integers(0, 2, (len(sets), codec.k), np.uint8)
        out = codec.decode(np.where(codec.encode(bits), -64, 64) * arrived)
        assert ((out.bits == bits).all(axis=1) == (size == least)).all()
        assert (out.ok == (size == least)).all()


def test_it_fails_only_where_too_few_arrive():
    errors, _ = trial(fecbench.codec("ctree:symbols=128"), "packets", 0.5, 2000)
    assert_binomial(np.count_nonzero(errors), 2000, (1 + 8 + 28 + 56) / 256)


def test_damaged_packets_are_used():
    """Only two of the five received packets are undamaged, which is too few for any code."""
    channel = "packets:losses=fixed,flips=0.01,damaged=0.6"
    errors, out = trial(fecbench.codec("ctree:symbols=256"), channel, 3 / 8, 300)
    assert_below(np.count_nonzero(errors), 300, 0.05)
    assert (out.ok == (errors == 0)).all()
