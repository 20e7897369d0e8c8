"""The decoder, against brute force, exact arithmetic, theory and IT++."""

import numpy as np
import pytest
from scipy import stats

import fecbench
from fecbench_convolutional import Convolutional
from sampling import ALPHA, assert_same_rate, send, trial

SIXTEEN = ",".join(f"{0o401 + 14 * i:o}" for i in range(16))
# Short, 7 and long registers, with and without taps at their ends, and few and many outputs.
CODES = [
    "3,1", "3,2", "7,5", "7,7,5", "13,6,25", "14,6", "6,5", "53,75",
    "171,133", "133,171,165", "171,132", "171,33,64", "170,132", "171,133,rate=7/8",
    "247,371", "561,753", "561,53,752", "554,744", "7,5,3,puncturing=10,01,10", SIXTEEN,
]  # fmt: skip
LARGE = ["46321,51271,63667,70535", "177777,1"]


def build(code, k):
    return fecbench.codec(f"convolutional:k={k},polynomials={code}")


def correlation(codec, bits, llr):
    return ((1 - 2.0 * codec.encode(bits)) * llr).sum(axis=1)


def best_by_brute_force(codec, llr):
    messages = np.arange(1 << codec.k)[:, None] >> np.arange(codec.k) & 1
    return (llr @ (1 - 2.0 * codec.encode(messages)).T).max(axis=1)


def plain_viterbi(codec, llr):
    """In doubles, with the newest input as the highest bit of a state."""
    states, outputs = 1 << (codec.constraint_length - 1), len(codec.polynomials)
    registers, frames = np.arange(2 * states), np.arange(len(llr))
    signs = 1 - 2.0 * (np.bitwise_count(registers & np.array(codec.polynomials)[:, None]) % 2)
    full = np.zeros((len(llr), (codec.k + codec.constraint_length - 1) * outputs))
    full[:, codec.sent] = llr
    metrics, choices = np.tile(np.where(np.arange(states), -np.inf, 0), (len(llr), 1)), []
    for received in full.reshape(len(llr), -1, outputs).swapaxes(0, 1):
        paths = np.tile(metrics, 2) + received @ signs
        choices.append(paths[:, 1::2] > paths[:, ::2])
        metrics = np.maximum(paths[:, 1::2], paths[:, ::2])
    state, bits = np.zeros(len(llr), int), []
    for choice in reversed(choices):
        bits.append(state >= states // 2)
        state = (2 * state + choice[frames, state]) % states
    return np.column_stack(bits[::-1][: codec.k])


def hard_frames(codec, frames):
    """Signs, from the BSC and from erasures, each with the size that its channel gives."""
    points = [("bsc", 1e-20), ("bsc", 0.08), ("bsc", 0.25), ("bsc", 0.4999), ("bec", 0.7)]
    return np.vstack([send(codec, *point, frames)[1] for point in points])


@pytest.mark.parametrize("k", [1, 9])
@pytest.mark.parametrize("code", CODES + LARGE)
def test_no_codeword_is_likelier(code, k):
    codec = build(code, k)
    llr = hard_frames(codec, 20)
    signs = np.sign(llr)
    found = correlation(codec, codec.decode(llr).bits, signs)
    assert (found == best_by_brute_force(codec, signs)).all()

    _, llr = send(codec, "awgn", -1, 100)
    shortfall = best_by_brute_force(codec, llr) - correlation(codec, codec.decode(llr).bits, llr)
    assert (shortfall > 1e-3).mean() < 0.05
    assert shortfall.max() < 0.5


@pytest.mark.parametrize("code", CODES)
def test_long_frames_are_decoded_as_a_whole(code):
    codec = build(code, 500)
    llr = hard_frames(codec, 2)
    signs = np.sign(llr)
    best = correlation(codec, plain_viterbi(codec, signs), signs)
    assert (correlation(codec, codec.decode(llr).bits, signs) == best).all()


@pytest.mark.parametrize("code", CODES + LARGE)
def test_the_largest_levels_do_not_overflow(code):
    """Faint LLRs at the end set the scale, so that all the others are at the top."""
    codec = build(code, 60)
    signs = np.sign(send(codec, "bsc", 0.1, 4)[1])
    signs[0], signs[1], signs[2] = 1, -1, 1 - 2.0 * codec.encode(np.ones((1, 60), np.uint8))
    signs[:, -1] = 0
    llr = signs * np.float32(1e30)
    llr[:, -1] = 1e-3
    best = correlation(codec, codec.decode(signs).bits, signs)
    assert (correlation(codec, codec.decode(llr).bits, signs) == best).all()


@pytest.mark.parametrize("code", CODES + LARGE)
def test_every_instruction_set_gives_the_same_bits(code, on_every_instruction_set):
    codec = build(code, 45)
    llr = np.vstack([hard_frames(codec, 1), send(codec, "awgn", 0, 5)[1]])
    assert len(set(on_every_instruction_set(lambda: codec.decode(llr).bits.tobytes()))) == 1


@pytest.mark.parametrize(("code", "noise"), [("171,133", 1.5), ("7,5", 3), ("171,133,rate=3/4", 2)])
def test_quantising_loses_no_more_frames_than_it_gains(code, noise):
    codec = build(code, 100)
    bits, llr = send(codec, "awgn", noise, 1000)
    ours = (codec.decode(llr).bits != bits).any(axis=1)
    exact = (plain_viterbi(codec, llr) != bits).any(axis=1)
    worse, better = (ours & ~exact).sum(), (exact & ~ours).sum()
    assert exact.sum() > 100
    assert worse + better < exact.sum() / 20
    assert stats.binom.sf(worse - 1, worse + better, 0.5) > ALPHA


def test_bit_errors_approach_the_union_bound():
    weights = {10: 36, 12: 211, 14: 1404, 16: 11633, 18: 77433, 20: 502690}  # of (171,133)
    codec, frames = Convolutional(), 20_000
    es_n0 = 10**0.4 * codec.k / codec.n
    bound = sum(bits * stats.norm.sf(np.sqrt(2 * d * es_n0)) for d, bits in weights.items())
    errors = np.hstack([trial(codec, "awgn", 4, frames // 20, seed)[0] for seed in range(20)])
    spread = stats.norm.isf(ALPHA) * errors.std() / np.sqrt(frames)
    assert 0.8 * bound * codec.k - spread < errors.mean() < bound * codec.k + spread


@pytest.mark.parametrize(
    ("code", "channel", "noise", "frame_errors", "frames"),
    [
        ("171,133", "awgn", 2, 1888, 4000),
        ("171,133", "bsc", 0.04, 265, 2000),
        ("171,133,rate=3/4", "awgn", 3.5, 464, 3000),
        ("133,171,165", "awgn", 2, 615, 2000),
    ],
)
def test_the_frame_error_rate_is_that_of_itpp(code, channel, noise, frame_errors, frames):
    """The counts are from `decode_tail` of IT++ 4.3.1, on other frames."""
    errors, out = trial(build(code, 1024), channel, noise, 2000, seed=2)
    assert_same_rate(np.count_nonzero(errors), 2000, frame_errors, frames)
    assert out.ok is None


def test_a_catastrophic_code_turns_four_flips_into_any_number():
    codec = Convolutional(1000, "6,5")  # 1 + D divides both, so a run of ones has weight 6
    ones = codec.encode(np.ones((1, 1000), np.uint8))
    llr = np.ones(ones.shape, np.float32)
    assert not codec.decode(llr).bits.any()
    llr[0, np.flatnonzero(ones)[:4]] = -1
    assert codec.decode(llr).bits.sum() > 990


def test_ties_do_not_flatter_a_message_of_zeros():
    codec = Convolutional()
    assert codec.decode(np.zeros((1, codec.n))).bits.all()
