"""The WCDMA, LTE and S-random interleavers."""

import hashlib
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fecbench
from fecbench_turbo import lte_interleaver, random_interleaver, wcdma_interleaver
from reference import reference_rows


def test_every_wcdma_interleaver_is_a_permutation():
    for k in range(40, 5115, 7):
        assert (np.sort(wcdma_interleaver(k)) == np.arange(k)).all()


def test_every_wcdma_interleaver_is_that_of_itpp():
    rows = reference_rows("itpp-wcdma-interleaver.csv")
    assert len(rows) == 5075
    # Calling str 13 million times is slow. numpy pads these words with null bytes.
    words = np.array([f"{position} ".encode() for position in range(5114)])
    for row in rows:
        text = words[wcdma_interleaver(int(row["k"]))].tobytes().translate(None, b"\0").rstrip()
        assert hashlib.sha256(text).hexdigest()[:16] == row["sha256_16"], row["k"]


def test_every_lte_interleaver_is_that_of_itpp():
    sizes = [
        *range(40, 512, 8),
        *range(512, 1024, 16),
        *range(1024, 2048, 32),
        *range(2048, 6145, 64),
    ]
    text = "".join(" ".join(map(str, lte_interleaver(k).tolist())) + "\n" for k in sizes)
    assert len(sizes) == 188
    # The hash of what IT++ 4.3.1's lte_turbo_interleaver_sequence gives.
    assert hashlib.sha256(text.encode()).hexdigest()[:16] == "392af508ea807204"


def spread(permutation):
    """The largest S such that positions within S of each other end up more than S apart."""
    values, least = permutation.astype(int), len(permutation)
    for step in range(1, len(values)):
        least = min(least, np.abs(values[step:] - values[:-step]).min())
        if least <= step:
            return step - 1
    return 0


@given(st.integers(1, 3000), st.integers(0, 2**32))
def test_a_random_interleaver_is_a_permutation_with_its_spread(k, seed):
    permutation = random_interleaver(k, seed)
    assert (np.sort(permutation) == np.arange(k)).all()
    assert spread(permutation) >= math.isqrt(k // 2) - 2


def test_the_seed_picks_the_random_interleaver():
    a, b = (
        fecbench.codec("turbo:k=10000,interleaver=random", seed=seed).permutation for seed in (0, 1)
    )
    assert np.count_nonzero(a == b) < 20
    assert hashlib.sha256(a).hexdigest()[:16] == "beca6217773e2488", (
        "a seed's code must never change"
    )


@pytest.mark.parametrize(
    ("spec", "cause"),
    [
        ("k=39", "k from 40 to 5114, not 39; use interleaver=random"),
        ("k=5115", "k from 40 to 5114"),
        ("k=1000,interleaver=lte", "no k=1000; use 992 or 1008"),
        ("k=0,interleaver=random", "k must be from 1"),
        ("seed=1", "add interleaver=random"),
    ],
)
def test_a_size_that_an_interleaver_lacks_is_refused(spec, cause):
    with pytest.raises(fecbench.InputError, match=cause):
        fecbench.codec(f"turbo:{spec}")
