"""The generator, against a plain Philox and against what randomness must look like."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import fecbench
from fecbench.channels._noise import NoiseSource
from sampling import ALPHA, Z, assert_binomial

CHANNELS = [("bsc", 0.3), ("bec", 0.3), ("awgn", 1.0)]
WORD = 2**32


def philox(counter, key):
    (a, b, c, d), (k0, k1) = counter, key
    for _ in range(10):
        p, q = 0xD2511F53 * a, 0xCD9E8D57 * c
        a, b, c, d = q // WORD ^ b ^ k0, q % WORD, p // WORD ^ d ^ k1, p % WORD
        k0, k1 = (k0 + 0x9E3779B9) % WORD, (k1 + 0xBB67AE85) % WORD
    return a, b, c, d


def block(key, frame, index, stream=0):
    counters = [(32 * index + i, stream, frame % WORD, frame // WORD) for i in range(32)]
    words = np.array([philox(counter, (key % WORD, key // WORD)) for counter in counters], "<u4")
    return np.concatenate([words[:, :2].ravel(), words[:, 2:].ravel()])


def zeros(frames, n):
    return np.zeros((frames, n), np.uint8)


def test_the_plain_philox_gives_the_known_answers_of_random123():
    assert philox((0, 0, 0, 0), (0, 0)) == (0x6627E8D5, 0xE169C58D, 0xBC57AC4C, 0x9B00DBD8)
    digits_of_pi = (0x243F6A88, 0x85A308D3, 0x13198A2E, 0x03707344), (0xA4093822, 0x299F31D0)
    assert philox(*digits_of_pi) == (0xD16CFE09, 0x94FDCCEB, 0x5001E420, 0x24126EA1)


@given(st.integers(0, 2**64 - 1), st.integers(0, 2**63))
def test_bits_are_philox(key, frame):
    planes = [block(key, frame, i).view(np.uint8) >> np.arange(8)[:, None] & 1 for i in range(2)]
    assert (NoiseSource(key, frame).bits(1, 8192)[0] == np.ravel(planes)).all()


def test_normals_are_box_muller_in_double_precision():
    words = np.array([block(5, frame, 0) for frame in range(200)])
    radius = np.sqrt(-2 * np.log(((words[:, :64] >> 1) + 0.5) / 2**31))
    draw = words[:, 64:]
    angle = ((draw.view(np.int32) >> 8) + 0.5) / 2**23 * np.pi / 4
    cosine, sine = np.cos(angle) * np.where(draw & 1, -1, 1), np.sin(angle)
    x, y = np.where(draw & 2, sine, cosine), np.where(draw & 2, cosine, sine)
    expected = np.hstack([radius * x, radius * y])
    assert NoiseSource(5, 0).gaussian(zeros(200, 128), 0, 1) == pytest.approx(expected, abs=1e-5)


def test_a_draw_that_ties_with_the_probability_is_settled_by_64_more_bits():
    coarse = int(block(9, 0, 0).view("<u2")[70])
    fine = int(block(9, 0, 1, stream=1).view("<u8")[70 - 64])
    threshold = (coarse + fine / 2**64) / 2**16
    hit = [NoiseSource(9, 0).two_level(zeros(1, 99), threshold + d, 0, 1) for d in (-1e-14, 1e-14)]
    assert np.flatnonzero(hit[0] != hit[1]).tolist() == [70]


def test_normals_have_the_right_tail_past_five_sigma():
    edges = np.array([4, 4.5, 5, 5.5])
    above, below, words, rounds = 0, 0, zeros(32, 8192), 3000
    for first in range(0, 32 * rounds, 32):
        z = NoiseSource(1, first).gaussian(words, 0, 1).ravel()
        far = z[np.abs(z) > 4, None]
        above, below = above + (far > edges).sum(axis=0), below + (far < -edges).sum(axis=0)
    for side in (above, below):
        for count, edge in zip(side, edges, strict=True):
            assert_binomial(count, rounds * words.size, stats.norm.sf(edge))


def test_normals_have_the_right_body():
    z = NoiseSource(2, 0).gaussian(zeros(100, 10_000), 0, 1)
    assert stats.kstest(z.ravel(), "norm").pvalue > ALPHA


@pytest.mark.parametrize(("p", "rounds"), [(1e-5, 100), (1e-7, 2000), (3e-9, 10_000)])
def test_rare_flips_are_not_rounded_away(p, rounds):
    channel, words, flips = fecbench.channel("bsc", p), zeros(32, 8192), 0
    for first in range(0, 32 * rounds, 32):
        llr = channel.transmit(words, 1, start=first)
        flips += np.count_nonzero(llr < 0) if llr.min() < 0 else 0
    assert flips > 0
    assert_binomial(flips, rounds * words.size, p)


@pytest.mark.parametrize(("name", "noise"), CHANNELS)
@given(st.integers(0, 40), st.integers(1, 9), st.integers(1, 700))
def test_a_frame_depends_on_its_index_alone(name, noise, start, frames, n):
    channel = fecbench.channel(name, noise)
    words = channel.messages(50, 700, seed=3)
    part = channel.messages(frames, n, seed=3, start=start)
    rows = slice(start, start + frames)
    assert (part == words[rows, :n]).all()
    assert (
        channel.transmit(part, 3, start=start, rate=1)
        == channel.transmit(words, 3, rate=1)[rows, :n]
    ).all()


@pytest.mark.parametrize(("name", "noise"), CHANNELS)
def test_frames_seeds_levels_and_messages_are_independent(name, noise):
    channel, words = fecbench.channel(name, noise), zeros(8, 100_000)
    streams = [
        channel.transmit(words, 1, rate=1),
        channel.transmit(words, 2, rate=1),
        channel.transmit(words, 1, start=2**32, rate=1),
        fecbench.channel(name, noise + 1e-9).transmit(words, 1, rate=1),
        channel.messages(*words.shape, seed=1),
    ]
    rows = np.vstack(streams)
    lagged = [np.roll(rows[0], lag) for lag in (1, 2, 16, 64, 128, 256)]
    scores = stats.zscore(np.vstack([rows, *lagged], dtype=float), axis=1)
    # Not np.corrcoef: on a busy machine, the threads of BLAS take seconds over it.
    correlation = np.einsum("it,jt->ij", scores, scores) / words.shape[1]
    pairs = correlation[np.triu_indices_from(correlation, 1)]
    assert np.abs(pairs).max() < stats.norm.isf(ALPHA / 2 / len(pairs)) / np.sqrt(words.shape[1])


def test_flips_in_a_frame_vary_as_a_binomial():
    flips = (fecbench.channel("bsc", 0.1).transmit(zeros(20_000, 1000), 1) < 0).sum(axis=1)
    assert abs(flips.var() / (1000 * 0.1 * 0.9) - 1) < Z * np.sqrt(2 / len(flips))


@pytest.mark.parametrize(("name", "noise"), CHANNELS)
def test_every_instruction_set_gives_the_same_bits(name, noise, on_every_instruction_set):
    def frames():
        channel = fecbench.channel(name, noise)
        return channel.transmit(channel.messages(200, 5003, seed=4), 4, rate=1).tobytes()

    assert len(set(on_every_instruction_set(frames))) == 1
