"""The packet-erasure channel, against the counts that its options imply."""

import math

import numpy as np
import pytest

import fecbench
from sampling import assert_binomial

FRAMES, COUNT = 20_000, 5


def packets(options, noise):
    """LLRs by frame, symbol and packet."""
    channel = fecbench.channel(f"packets:count={COUNT},{options}", noise)
    return channel.transmit(np.zeros((FRAMES, 4 * COUNT), bool), 1).reshape(FRAMES, 4, COUNT)


def test_whole_packets_are_lost_and_damaged_independently():
    llr = packets("flips=0.1,damaged=0.25", 0.3)
    assert (abs(llr) == abs(llr[:, :1])).all()
    size = abs(llr[:, 0])
    assert np.unique(size) == pytest.approx([0, math.log(9), 64])
    for lost, frames in enumerate(np.bincount((size == 0).sum(axis=1))):
        assert_binomial(frames, FRAMES, math.comb(COUNT, lost) * 0.3**lost * 0.7 ** (COUNT - lost))
    damaged = (size > 0) & (size < 64)
    assert_binomial(damaged.sum(), size.size, 0.7 * 0.25)
    assert_binomial((llr < 0).sum(), 4 * damaged.sum(), 0.1)
    assert (llr > -64).all()


def test_fixed_losses_take_as_many_from_each_frame_and_any_set_alike():
    size = abs(packets("losses=fixed,flips=0.1,damaged=1/3", 0.4)[:, 0])
    assert (np.sort(size) == np.float32([0, 0, math.log(9), 64, 64])).all()
    _, counts = np.unique(size == 0, axis=0, return_counts=True)
    assert len(counts) == math.comb(COUNT, 2)
    for frames in counts:
        assert_binomial(frames, FRAMES, 1 / len(counts))


def test_a_fraction_of_a_packet_is_lost_that_often():
    lost = (packets("losses=fixed", 0.25)[:, 0] == 0).sum(axis=1)
    assert set(lost) == {1, 2}
    assert_binomial((lost == 2).sum(), FRAMES, 0.25)


def test_an_interleaver_deals_the_same_shares_in_another_order():
    plain, mixed = (
        packets(f"losses=fixed,interleaver={way}", 0.2) == 0 for way in ("none", "random")
    )
    assert (mixed.sum(axis=(1, 2)) == 4).all()
    assert len(np.unique(mixed, axis=0)) == COUNT
    assert not (mixed == mixed[:, :1]).all()
    assert (plain == plain[:, :1]).all()
