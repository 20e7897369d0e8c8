import hashlib

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import fecbench
from gf2 import HAMMING, alist_text, dense, rank
from reference import shared
from sampling import assert_same_rate, send, trial


def from_matrix(matrix, folder, **parameters):
    path = folder / "code.alist"
    path.write_text(alist_text(matrix))
    return fecbench.codec("ldpc", matrix=path, **parameters)


def tanh_rule(others):
    return 2 * np.arctanh(np.prod(np.tanh(others / 2), axis=1).clip(-1 + 1e-15, 1 - 1e-15))


def min_rule(normalisation):
    """Min-sum on whole numbers, with the normalised reply rounded up."""

    def rule(others):
        least = np.abs(others).min(axis=1)
        size = least - np.floor(least * int((1 - normalisation) * 65535) / 65536)
        return np.prod(np.sign(others), axis=1) * size

    return rule


def textbook(checks, llr, rule, layered, iterations):
    """Belief propagation in doubles. The totals of every frame after each iteration."""
    total, history = llr.astype(float), []
    replies = [np.zeros((len(llr), len(row))) for row in checks.rows]
    for _ in range(iterations):
        source = total if layered else total.copy()
        for row, reply in zip(checks.rows, replies, strict=True):
            inputs = source[:, row] - reply
            new = np.column_stack([rule(np.delete(inputs, i, axis=1)) for i in range(len(row))])
            total[:, row] += new - reply
            reply[:] = new
        history.append(total.copy())
    return np.array(history)


@pytest.mark.parametrize("schedule", ["layered", "flooding"])
@pytest.mark.parametrize("code", ["n=200", "n=400,rate=3/4", "n=600,rate=1/3,profile=irregular"])
def test_sum_product_is_the_textbook_algorithm(code, schedule):
    codec = fecbench.codec(f"ldpc:{code},iterations=6,schedule={schedule}")
    _, llr = send(codec, "awgn", 2.5, 100)
    decided = textbook(codec.checks, llr, tanh_rule, schedule == "layered", 6) < 0
    solved = ~(decided @ dense(codec.checks).T % 2).any(axis=2)
    work = np.where(solved.any(axis=0), solved.argmax(axis=0) + 1, 6)
    out = codec.decode_words(llr)
    assert (out.work == work).all()
    assert (out.ok == solved.any(axis=0)).all()
    assert (out.bits == decided[work - 1, np.arange(100)]).all()


@pytest.mark.parametrize("schedule", ["layered", "flooding"])
@pytest.mark.parametrize("normalisation", [1, 0.75])
def test_min_sum_is_the_textbook_algorithm(schedule, normalisation):
    codec = fecbench.codec(
        "ldpc:n=400,iterations=4,algorithm=min-sum", schedule=schedule, normalisation=normalisation
    )
    hard = np.sign(send(codec, "bsc", 0.1, 100)[1])  # which the decoder scales to 48 levels
    totals = textbook(codec.checks, 48 * hard, min_rule(normalisation), schedule == "layered", 4)
    out = codec.decode_words(hard)
    assert (out.bits == (totals < 0)[out.work - 1, np.arange(100)]).all()


def test_min_sum_is_blind_to_the_scale_of_soft_input():
    codec = fecbench.codec("ldpc:n=400,algorithm=min-sum")
    llr = send(codec, "awgn", 1.5, 100)[1]
    assert (codec.decode(llr).bits == codec.decode(llr / 1024).bits).all()


@pytest.mark.parametrize("algorithm", ["sum-product", "min-sum"])
def test_on_erasures_it_is_the_peeling_decoder(algorithm):
    codec = fecbench.codec("ldpc:n=300,iterations=300", algorithm=algorithm)
    bits, llr = send(codec, "bec", 0.41, 300)
    matrix, lost = dense(codec.checks).astype(int), llr == 0
    while (freed := ((lost @ matrix.T == 1) @ matrix > 0) & lost).any():
        lost &= ~freed
    out = codec.decode(llr)
    assert 30 < out.ok.sum() < 270
    assert (out.ok == ~lost.any(axis=1)).all()
    assert not ((out.bits != bits) & ~lost[:, codec.message_positions]).any()


def test_llr_scale_multiplies_the_llrs():
    plain, scaled = fecbench.codec("ldpc:n=500"), fecbench.codec("ldpc:n=500,llr_scale=2")
    _, llr = send(plain, "awgn", 1, 50)
    assert (scaled.decode(llr).bits == plain.decode(2 * llr).bits).all()
    assert (scaled.decode(llr).bits != plain.decode(llr).bits).any()


def test_a_clean_frame_takes_no_iteration():
    assert not trial(fecbench.codec("ldpc:n=500"), "bsc", 0, 5)[1].work.any()


def test_min_sum_suits_a_low_rate_irregular_code_by_default():
    spec = "ldpc:n=3000,rate=1/4,profile=irregular,algorithm=min-sum"
    assert np.count_nonzero(trial(fecbench.codec(spec), "awgn", 1.2, 200)[0]) < 10
    assert (
        np.count_nonzero(trial(fecbench.codec(spec, normalisation=0.8), "awgn", 1.2, 200)[0]) > 50
    )


@given(
    arrays(
        np.uint8,
        st.tuples(st.integers(1, 12), st.integers(12, 24)),
        elements=st.integers(0, 1),
        fill=st.nothing(),
    )
)
def test_any_matrix_gets_an_encoder_for_its_whole_code(tmp_path_factory, matrix):
    assume(rank(matrix) < matrix.shape[1])
    codec = from_matrix(matrix, tmp_path_factory.mktemp("matrix"))
    assert codec.k == codec.n - rank(matrix)
    generator = codec.encode(np.eye(codec.k))
    assert not (generator @ matrix.T % 2).any()
    assert (generator[:, codec.message_positions] == np.eye(codec.k)).all()
    assert (codec.decode(4 - 8.0 * generator).bits == np.eye(codec.k)).all()


@given(st.integers(300, 900), st.fractions("1/10", "4/5", max_denominator=20), st.integers(0, 9))
def test_a_constructed_code_has_its_rate_and_no_4_cycle(n, rate, seed):
    codec = fecbench.codec("ldpc", n=n, rate=rate, seed=seed)
    matrix = dense(codec.checks).astype(float)
    assert (codec.k, codec.n) == (round(n * rate), n)
    assert (matrix.sum(axis=0) == 3).all()
    assert np.triu(matrix @ matrix.T, 1).max() == 1
    assert not (codec.encode(send(codec, "bsc", 0, 40)[0]) @ matrix.T % 2).any()


@pytest.mark.parametrize(
    "code",
    [
        "n=16",
        "n=24",
        "n=96,rate=3/4",
        "n=300,rate=0.9",
        "n=100,profile=irregular",
        "n=2000,rate=0.9",
    ],
)
def test_tight_constructions_have_no_4_cycle(code):
    matrix = dense(fecbench.codec(f"ldpc:{code}").checks).astype(float)
    assert np.triu(matrix @ matrix.T, 1).max() == 1
    assert matrix.sum(axis=0).min() >= 2
    assert rank(matrix) == len(matrix)


def test_the_seed_picks_the_code():
    a, b = (fecbench.codec("ldpc:n=200", seed=seed).checks for seed in (1, 2))
    assert a != b
    assert hashlib.sha256(dense(a)).hexdigest()[:16] == "baf5c2119fc2cbd0", (
        "a seed's code must never change"
    )


def test_a_constructed_code_is_as_good_as_a_random_one():
    # IT++ 4.3.1 loses 300 of 936 frames on a random (3,6) code of this length.
    errors, _ = trial(fecbench.codec("ldpc:n=4000,schedule=flooding"), "bsc", 0.08, 500)
    assert_same_rate(np.count_nonzero(errors), 500, 300, 936)


def test_min_sum_buys_no_speed_with_errors():
    # AFF3CT 3.0.2's 16-bit min-sum loses 61 of 14,752 frames here.
    codec = fecbench.codec(
        "ldpc:algorithm=min-sum", matrix=shared("matrices/8000.4000.3.483.alist")
    )
    errors, _ = trial(codec, "bsc", 0.07, 4000)
    assert np.count_nonzero(errors) <= 4000 * 61 / 14752


@pytest.mark.parametrize(
    ("spec", "cause"),
    [
        ("n=100,rate=0.9", "too few .* raise n"),
        ("n=1e9", "n must be from"),
        ("rate=1", "message bits"),
        ("iterations=0", "iterations must be from"),
        ("matrix=x.alist,n=100", "leave out n"),
        ("matrix=missing.alist", "cannot read .*missing.alist"),
    ],
)
def test_impossible_parameters_are_refused(spec, cause):
    with pytest.raises(fecbench.InputError, match=cause):
        fecbench.codec(f"ldpc:{spec}")


def test_a_matrix_of_full_rank_is_refused(tmp_path):
    assert from_matrix(HAMMING, tmp_path).k == 4
    with pytest.raises(fecbench.InputError, match="fix every bit"):
        from_matrix(np.eye(3, dtype=int), tmp_path)
