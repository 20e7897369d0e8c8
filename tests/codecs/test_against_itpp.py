"""Error rates on the BSC against those of IT++ 4.3.1."""

import numpy as np
import pytest

import fecbench
from reference import shared, shared_rows
from sampling import assert_same_mean, assert_same_rate, send, trial


def assert_agrees(errors, bits_a_frame, code, epsilon):
    rows = shared_rows("reference/itpp-bsc.csv")
    [row] = [row for row in rows if (row["code"], float(row["epsilon"])) == (code, epsilon)]
    frames = int(row["frames"])
    assert_same_rate(np.count_nonzero(errors), len(errors), int(row["frame_errors"]), frames)
    assert_same_mean(errors / bits_a_frame, float(row["ber"]), frames)


@pytest.mark.parametrize(
    ("epsilon", "frames"), [(0.14, 1000), (0.13, 2000), (0.12, 6000), (0.11, 15_000)]
)
def test_ldpc(epsilon, frames):
    codec = fecbench.codec(
        "ldpc:schedule=flooding", matrix=shared("matrices/1920.1280.3.303.alist")
    )
    bits, llr = send(codec, "bsc", epsilon, frames)
    errors = (codec.decode_words(llr).bits != codec.encode(bits)).sum(axis=1)
    assert_agrees(errors, codec.n, "1920.1280.3.303", epsilon)  # IT++ counts all n bits


@pytest.mark.parametrize(
    ("algorithm", "epsilon"),
    [
        *[("log-map", epsilon) for epsilon in (0.16, 0.155, 0.15, 0.145)],
        *[("max-log", epsilon) for epsilon in (0.15, 0.145, 0.14, 0.135)],
    ],
)
def test_turbo(algorithm, epsilon):
    codec = fecbench.codec("turbo:k=3072,extrinsic_scale=1", algorithm=algorithm)
    assert_agrees(trial(codec, "bsc", epsilon, 2000)[0], codec.k, f"wcdma-{algorithm}", epsilon)
