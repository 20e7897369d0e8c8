"""Error rates on the BSC against those of IT++ 4.3.1."""

import functools

import numpy as np
import pytest

import fecbench
from reference import reference_rows, shared
from sampling import assert_same_mean, assert_same_rate, send, trial

CONSTRUCTED = {
    "fecbench-1920": {"n": 1920, "rate": "1/3", "degrees": "2:1,3:2"},
    "fecbench-20000": {"n": 20000},
    "regular-3-6": {"n": 4000},  # IT++'s is a random one that is not at hand, so ours stands in
}


@functools.lru_cache(maxsize=1)  # the cases of one code are consecutive
def flooding_decoder(code):
    given = CONSTRUCTED.get(code) or {"matrix": shared(f"matrices/{code}.alist")}
    return fecbench.codec("ldpc:schedule=flooding", **given)


def assert_agrees(errors, bits_a_frame, code, epsilon):
    rows = reference_rows("itpp-bsc.csv")
    [row] = [row for row in rows if (row["code"], float(row["epsilon"])) == (code, epsilon)]
    frames = int(row["frames"])
    assert_same_rate(np.count_nonzero(errors), len(errors), int(row["frame_errors"]), frames)
    assert_same_mean(errors / bits_a_frame, float(row["ber"]), frames)


@pytest.mark.parametrize(
    ("code", "epsilon", "frames"),
    [
        ("1920.1280.3.303", 0.14, 500),
        ("1920.1280.3.303", 0.13, 1000),
        ("1920.1280.3.303", 0.12, 3000),
        ("1920.1280.3.303", 0.11, 8000),
        ("20000.10000.3.631", 0.085, 64),
        ("20000.10000.3.631", 0.08, 192),
        ("fecbench-1920", 0.14, 500),
        ("fecbench-1920", 0.13, 1000),
        ("fecbench-1920", 0.12, 3000),
        ("fecbench-1920", 0.11, 8000),
        ("fecbench-20000", 0.085, 64),
        ("fecbench-20000", 0.08, 192),
        ("regular-3-6", 0.085, 250),
        ("regular-3-6", 0.08, 500),
        ("regular-3-6", 0.075, 1000),
        ("regular-3-6", 0.07, 3000),
    ],
)
def test_ldpc(code, epsilon, frames):
    codec = flooding_decoder(code)
    bits, llr = send(codec, "bsc", epsilon, frames)
    errors = (codec.decode_words(llr).bits != codec.encode(bits)).sum(axis=1)
    assert_agrees(errors, codec.n, code, epsilon)  # IT++ counts all n bits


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
