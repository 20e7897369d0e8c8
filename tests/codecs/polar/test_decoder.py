"""The decoders, against brute force, closed forms and published counts."""

import itertools

import numpy as np
import pytest

from fecbench_polar import Polar
from sampling import assert_below, assert_binomial, assert_same_rate, send, trial


@pytest.mark.parametrize("algorithm", ["min-sum", "exact"])
@pytest.mark.parametrize(
    ("k", "n", "crc"),
    [
        (1, 2, 0),
        (2, 2, 0),
        (4, 8, 0),
        (7, 8, 0),
        (8, 32, 0),
        (2, 16, 6),
        (5, 21, 0),
        (7, 12, 0),
        (3, 70, 0),
    ],
)
def test_a_full_list_is_maximum_likelihood(k, n, crc, algorithm):
    codec = Polar(k, n, 2 ** (k + crc), crc, algorithm)
    messages = np.array(list(itertools.product((0, 1), repeat=k)), np.uint8)
    _, llr = send(codec, "awgn", -1, 200)
    likeliest = (llr.astype(float) @ codec.encode(messages).T).argmin(axis=1)
    assert (codec.decode(llr).bits == messages[likeliest]).all()


@pytest.mark.parametrize(
    ("k", "n", "erasure"), [(8, 16, 0.1), (128, 256, 0.25), (1024, 2048, 0.35)]
)
def test_erasures_meet_the_bhattacharyya_bounds(k, n, erasure):
    """Bit i of u is erased with probability z[i], and then guessed wrong half the time."""
    codec, z = Polar(k, n, 1, 0), np.array([erasure])
    while len(z) < n:
        z = np.column_stack([2 * z - z * z, z * z]).ravel()
    frames = 4_000_000 // n
    failed = np.count_nonzero(trial(codec, "bec", erasure, frames)[0])
    low, high = z[codec.positions].max() / 2, z[codec.positions].sum() / 2
    assert_binomial(failed, frames, np.clip(failed / frames, low, high))
    assert failed > 0.6 * high * frames  # failures are rare, and so seldom overlap


def test_erasures_against_every_pattern():
    codec = Polar(8, 16, 1, 0)
    erased = (np.arange(1 << 16)[:, None] >> np.arange(16) & 1).astype(bool)
    bits, llr = send(codec, "bec", 0, 1 << 16)
    failed = (codec.decode(np.where(erased, 0, llr)).bits != bits).any(axis=1)
    nodes = erased[:, None]
    while nodes.shape[2] > 1:
        a, b = np.split(nodes, 2, axis=2)
        nodes = np.concatenate([a | b, a & b], axis=2).reshape(1 << 16, -1, a.shape[2])
    guesses = nodes[:, codec.positions, 0].sum(axis=1)
    for count in range(5):
        assert_binomial(failed[guesses == count].sum(), (guesses == count).sum(), 1 - 0.5**count)


@pytest.mark.parametrize(
    ("code", "snr", "published", "frames"),
    [
        ({"k": 512, "list": 1, "crc": 0}, 2.0, (1371, 13400), 6000),
        ({"k": 512, "list": 1, "crc": 0}, 2.5, (501, 31983), 10000),
        ({"k": 2048, "list": 1, "crc": 0, "design_snr": 1.6}, 1.6, (508, 3460), 1500),
        ({"k": 1024, "list": 8, "crc": 32, "design_snr": 1.2}, 1.2, (227, 1205), 800),
        ({"k": 1024, "list": 32, "crc": 32, "design_snr": 1.0}, 1.0, (232, 1002), 500),
    ],
)
def test_lost_frames_match_aff3ct(code, snr, published, frames):
    """The counts are from POLAR/AWGN/BPSK in github.com/aff3ct/error_rate_references."""
    errors, _ = trial(Polar(**code), "awgn", snr, frames)
    assert_same_rate(np.count_nonzero(errors), frames, *published)


@pytest.mark.parametrize(("channel", "noise"), [("bsc", 0.06), ("bec", 0.38), ("awgn", 1.8)])
def test_the_list_pays_on_every_channel(channel, noise):
    alone, listed = (
        np.count_nonzero(trial(Polar(128, list=paths), channel, noise, 1000)[0])
        for paths in (1, 32)
    )
    assert_below(listed, 1000, alone / 1000 / 4)


@pytest.mark.parametrize("paths", [1, 8, 256])
@pytest.mark.parametrize("algorithm", ["min-sum", "exact"])
def test_a_guess_is_not_called_ok(paths, algorithm):
    """256 guesses are all but sure to hold one that passes a CRC of 6 bits."""
    for k in (2, 20, 64):
        codec = Polar(k, 128, paths, 6, algorithm)
        llr = np.zeros((k, 128), np.float32)
        llr[:, :k] = np.tri(k, k, -1) * 64
        assert not codec.decode(llr).ok.any()


def test_two_messages_that_fit_equally_are_not_called_ok():
    codec = Polar(2, 32, 256, 6)
    words = codec.encode(np.array([[0, 1], [1, 0]], np.uint8))
    assert not codec.decode((1.0 - words.sum(axis=0))[None]).ok.any()


@pytest.mark.parametrize("paths", [1, 4])
def test_ties_do_not_favour_the_zero_word(paths):
    codec = Polar(64, list=paths)
    bits, llr = send(codec, "bec", 0.55, 300)
    zeros, others = codec.decode(np.abs(llr)).bits, codec.decode(llr).bits != bits
    assert_same_rate(zeros.any(axis=1).sum(), 300, others.any(axis=1).sum(), 300)


def test_adaptive_takes_the_list_only_where_one_path_fails():
    adaptive = Polar(128, adaptive=True)
    _, llr = send(adaptive, "awgn", 1.5, 200)
    out, alone, listed = (c.decode(llr) for c in (adaptive, Polar(128, list=1), Polar(128)))
    assert 0 < alone.ok.sum() < listed.ok.sum() < 200
    assert (out.bits == np.where(alone.ok[:, None], alone.bits, listed.bits)).all()
    assert (out.ok == alone.ok | listed.ok).all()
