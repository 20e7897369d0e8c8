"""LDPC codes: construction, encoding, puncturing and parameters."""

import hashlib
import itertools

import numpy as np
import pytest
import scipy.sparse
from hypothesis import assume, given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import fecbench
from fecbench_ldpc import LDPC, ParityChecks
from gf2 import HAMMING, rank
from reference import shared
from sampling import assert_below, assert_same_rate, send, trial


def sparse_matrix(codec):
    return scipy.sparse.csr_array(codec.checks.to_array()).astype(int)


def largest_overlap(matrix):
    """Return the most columns that two rows share. Two shared columns make a 4-cycle."""
    return scipy.sparse.triu(matrix @ matrix.T, 1).max()


@given(
    arrays(
        np.uint8,
        st.tuples(st.integers(1, 30), st.integers(12, 40)),
        elements=st.integers(0, 1),
        fill=st.nothing(),
    )
)
def test_any_matrix_gets_an_encoder_for_its_whole_code(matrix):
    assume(rank(matrix) < matrix.shape[1])
    codec = LDPC(matrix=matrix)
    assert codec.k == codec.n - rank(matrix)
    generator = codec.encode(np.eye(codec.k))
    assert not (generator @ matrix.T % 2).any()
    assert (generator[:, codec.message_positions] == np.eye(codec.k)).all()
    if rank(matrix[:, codec.k :]) == rank(matrix):
        assert codec.message_positions == tuple(range(codec.k))
    assert (codec.decode(4 - 8.0 * generator).bits == np.eye(codec.k)).all()


@given(st.integers(300, 900), st.fractions("1/10", "4/5", max_denominator=20), st.integers(0, 9))
def test_a_constructed_code_has_its_rate_and_no_4_cycle(n, rate, seed):
    codec = fecbench.codec("ldpc", n=n, rate=rate, seed=seed)
    matrix = sparse_matrix(codec)
    assert (codec.k, codec.n) == (round(n * rate), n)
    assert (matrix.sum(axis=0) == 3).all()
    assert largest_overlap(matrix) == 1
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
    matrix = sparse_matrix(fecbench.codec(f"ldpc:{code}"))
    assert largest_overlap(matrix) == 1
    assert matrix.sum(axis=0).min() >= 2
    assert rank(matrix.toarray()) == matrix.shape[0]


@pytest.mark.parametrize("degrees", ["2:1,3:2", "3:1280, 2:640", "2:0.5,3"])
def test_degrees_are_met_exactly(degrees):
    codec = fecbench.codec(f"ldpc:n=1920,rate=1/3,degrees={degrees}")
    matrix = codec.checks.to_array()
    assert codec.k == 640
    assert np.bincount(matrix.sum(axis=0)).tolist() == [0, 0, 640, 1280]
    assert np.mean(matrix.sum(axis=1) == 4) > 0.95


def test_the_seed_picks_the_code():
    a, b = (fecbench.codec("ldpc:n=200", seed=seed).checks for seed in (1, 2))
    assert a != b
    assert hashlib.sha256(a.to_array()).hexdigest()[:16] == "baf5c2119fc2cbd0", (
        "a seed's code must never change"
    )


def test_a_constructed_code_is_as_good_as_a_random_one():
    # IT++ 4.3.1 has 300 frame errors in 936 on a random (3,6) code of this length.
    errors, _ = trial(fecbench.codec("ldpc:n=4000,schedule=flooding"), "bsc", 0.08, 500)
    assert_same_rate(np.count_nonzero(errors), 500, 300, 936)


@pytest.mark.parametrize(
    ("spec", "cause"),
    [
        ("n=100,rate=0.9", "too few .* raise n"),
        ("n=1e9", "n must be from"),
        ("rate=1", "message bits"),
        ("degrees=2:1,2:3", "each column weight once"),
        ("degrees=two", "cannot read degrees"),
        ("degrees=0:1,3:1", "cannot read degrees"),
        ("degrees=3:0", "cannot read degrees"),
        ("degrees=4", "add an odd weight"),
        ("degrees=3,profile=irregular", "leave one out"),
        ("n=40,degrees=9", "lower the rate or the degrees"),
        ("iterations=0", "iterations must be from"),
        ("matrix=x.alist,n=100", "leave out n"),
        ("precision=8", "add algorithm=min-sum"),
        ("algorithm=min-sum,precision=4", "precision must be 8 or 16"),
        ("transposed=true", "describes a matrix"),
        ("n=100,punctured=5-100", "from 0 up to 99, not 5-100"),
        ("n=100,punctured=1,1,0,1", "not a mask"),
        ("n=100,punctured=last", "write columns and ranges"),
        ("n=100,punctured=0-50", "49 bits cannot carry 50"),
        ("matrix=missing.alist", "cannot read .*missing.alist"),
    ],
)
def test_impossible_parameters_are_refused(spec, cause):
    with pytest.raises(fecbench.InputError, match=cause):
        fecbench.codec(f"ldpc:{spec}")


@pytest.mark.parametrize("name", ["algorithm", "schedule", "profile"])
def test_the_class_refuses_a_misspelt_choice(name):
    with pytest.raises(fecbench.InputError, match=f"{name} must be .* or .*, not 'best'"):
        LDPC(n=100, **{name: "best"})


@pytest.mark.parametrize(
    "convert",
    [
        np.asarray,
        np.ndarray.tolist,
        lambda matrix: matrix.astype(bool),
        lambda matrix: np.asfortranarray(matrix, float),
        ParityChecks.from_array,
        scipy.sparse.csr_matrix,
        scipy.sparse.csc_array,
        scipy.sparse.lil_array,
        scipy.sparse.dok_array,
        scipy.sparse.bsr_array,  # which stores zeros
    ],
)
def test_matrices_from_python(convert):
    codec = fecbench.codec("ldpc", matrix=convert(HAMMING))
    assert (codec.checks.to_array() == HAMMING).all()
    assert (codec.k, codec.n) == (4, 7)


@pytest.mark.parametrize(
    ("matrix", "cause"),
    [
        (np.eye(3), "fix every bit; use a matrix of rank below n"),
        (HAMMING.T, "is it transposed"),
        (2 * HAMMING, r"H\[0, 0\] is 2"),
        ([[1, np.nan]], r"H\[0, 1\] is nan"),
        (scipy.sparse.coo_array(([True, True], ([0, 0], [1, 1]))), r"H\[0, 1\] is 2"),
        ([[1, 1], [1]], "differ in length"),
        ([1, 1, 0], "must be a table"),
        ([["1", "1"]], "must be a table"),
        (np.zeros((0, 5)), "sizes go from 1"),
        (scipy.sparse.coo_array((5, 10**12)), "sizes go from 1"),
    ],
)
def test_bad_matrices_from_python(matrix, cause):
    with pytest.raises(fecbench.InputError, match=cause):
        fecbench.codec("ldpc", matrix=matrix)


@pytest.mark.parametrize("row", [(0, 3), (-1, 2), (1, 1), (2, 1)])
def test_no_kernel_is_handed_a_column_that_is_not_there(row):
    with pytest.raises(fecbench.InputError, match="in order, once each"):
        ParityChecks(3, (row,))


def test_a_large_gap_is_solved():
    rows = np.random.default_rng(1).random((300, 640)) < 0.03
    matrix = np.vstack([rows, rows[:20] ^ rows[20:40]]).astype(np.uint8)
    codec = LDPC(matrix=matrix)
    words = codec.encode(send(codec, "bsc", 0, 70)[0])
    assert codec.k == 640 - rank(matrix)
    assert not (words @ matrix.T % 2).any()
    assert rank(words) == 70


@pytest.mark.parametrize(
    ("algorithm", "schedule"),
    list(
        itertools.product(
            ["sum-product", "min-sum,precision=8", "min-sum,precision=16"], ["layered", "flooding"]
        )
    ),
)
def test_a_punctured_column_is_an_erased_one(algorithm, schedule):
    spec = f"ldpc:n=400,algorithm={algorithm},schedule={schedule}"
    full, short = fecbench.codec(spec), fecbench.codec(f"{spec},punctured=0,7, 150-179,399")
    punctured = [0, 7, *range(150, 180), 399]
    assert short.checks == fecbench.codec(spec, punctured=np.array(punctured)).checks
    assert (short.k, short.n) == (200, 367)
    bits, llr = send(full, "awgn", 2.2, 300)
    llr[0] = 9 - 18.0 * full.encode(bits[:1])
    assert (short.encode(bits) == np.delete(full.encode(bits), punctured, axis=1)).all()
    llr[:, punctured] = 0
    ours, theirs = short.decode_words(np.delete(llr, punctured, axis=1)), full.decode_words(llr)
    assert 20 < np.count_nonzero(~ours.ok) < 280
    assert (ours.bits == theirs.bits).all()
    assert (ours.work == theirs.work).all()


def test_a_standard_code_keeps_its_message_first_and_decodes():
    codec = fecbench.codec("ldpc:iterations=200", matrix=shared("matrices/aff3ct_AR4JA.qc"))
    assert (codec.k, codec.n, codec.checks.n) == (4096, 8192, 10240)
    assert codec.message_positions == tuple(range(4096))
    assert not trial(codec, "awgn", 1.3, 200)[0].any()


def test_the_irregular_profile_beats_the_threshold_of_the_regular_one():
    # No (3,6) code, however long, decodes beyond 0.084 (Richardson and Urbanke, 2001).
    errors, _ = trial(fecbench.codec("ldpc:n=8192,profile=irregular"), "bsc", 0.088, 300)
    assert_below(np.count_nonzero(errors), 300, 0.1)
