"""Row reduction over GF(2), against a simple implementation."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from fecbench_ldpc._gf2 import row_reduce, to_bits, to_numbers
from gf2 import rank


@given(st.integers(0, 30), st.integers(1, 40), st.sampled_from([0.05, 0.5]), st.integers(0, 999))
def test_row_reduction_keeps_the_row_space_and_takes_the_first_pivots(m, n, density, seed):
    matrix = (np.random.default_rng(seed).random((m, n)) < density).astype(np.uint8)
    reduced, pivots = row_reduce(matrix)
    assert pivots == [j for j in range(n) if rank(matrix[:, : j + 1]) > rank(matrix[:, :j])]
    assert np.array_equal(reduced[:, pivots], np.eye(len(pivots)))
    assert rank(np.vstack([matrix, reduced])) == len(reduced)
    assert np.array_equal(to_bits(to_numbers(matrix), n), matrix)
