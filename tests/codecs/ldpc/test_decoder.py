import numpy as np
import pytest

import fecbench
from reference import shared
from sampling import send, trial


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
    solved = ~(decided @ codec.checks.to_array().T % 2).any(axis=2)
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
    matrix, lost = codec.checks.to_array().astype(int), llr == 0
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


def test_min_sum_buys_no_speed_with_errors():
    # AFF3CT 3.0.2's 16-bit min-sum loses 61 of 14,752 frames here.
    codec = fecbench.codec(
        "ldpc:algorithm=min-sum", matrix=shared("matrices/8000.4000.3.483.alist")
    )
    errors, _ = trial(codec, "bsc", 0.07, 4000)
    assert np.count_nonzero(errors) <= 4000 * 61 / 14752
