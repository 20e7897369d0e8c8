"""commpy and pyldpc: as references for the built-in decoders, and when they are missing."""

import sys
import types

import numpy as np
import pytest

import fecbench
from gf2 import HAMMING
from sampling import assert_binomial, build, send, trial


@pytest.mark.parametrize("library", ["commpy-ldpc", "pyldpc"])
@pytest.mark.parametrize(
    ("code", "channel", "noise"),
    [
        ("n=204", "bsc", 0.065),
        ("n=204", "bec", 0.4),
        ("n=204", "awgn", 1.8),
        ("n=300,rate=1/3,profile=irregular,punctured=0-9", "awgn", 1),
    ],
)
def test_ldpc_decides_as_they_do(library, code, channel, noise):
    theirs = build(f"{library}:{code},iterations=15")
    ours = fecbench.codec(f"ldpc:{code},iterations=15,schedule=flooding")
    bits, llr = send(ours, channel, noise, 100)
    assert (theirs.encode(bits) == ours.encode(bits)).all()
    a, b = ours.decode(llr), theirs.decode(llr)
    assert 10 < a.ok.sum() < 90
    assert (a.bits == b.bits)[a.ok].all()
    if channel != "bec":  # where they guess what is still erased, and may stop on a lucky guess
        assert (a.bits == b.bits).all(axis=1).sum() >= 98
        assert (a.ok == b.ok).all()
        assert b.work is None or (a.work == b.work).all()
    else:
        assert np.count_nonzero(a.ok != b.ok) <= 5


@pytest.mark.parametrize(
    ("code", "channel", "noise"),
    [
        ("k=100", "bsc", 0.14),
        ("k=100", "bec", 0.6),
        ("k=104,interleaver=lte,rate=1/2", "awgn", 1.2),
        ("k=99,interleaver=random,seed=3,rate=3/4", "awgn", 3),
    ],
)
def test_turbo_decides_as_commpy_does(code, channel, noise):
    theirs = build(f"commpy-turbo:{code},iterations=4")
    ours = fecbench.codec(f"turbo:{code},iterations=4,tail=false,early_stop=false")
    bits, llr = send(ours, channel, noise, 60)
    assert (theirs.encode(bits) == ours.encode(bits)).all()
    a, b = ours.decode(llr), theirs.decode(llr)
    right = (a.bits == bits).all(axis=1)
    assert 6 < right.sum() < 54
    # On erasures, rounding decides the bits that stay unknown.
    compared = a.ok if channel == "bec" else slice(None)
    assert np.count_nonzero((a.bits != b.bits).any(axis=1)[compared]) <= 1


@pytest.mark.parametrize("library", ["commpy-ldpc", "pyldpc"])
def test_empty_rows_and_columns_are_accepted(library):
    codec = build(library, matrix=np.pad(HAMMING, (0, 1)))
    bits, llr = send(codec, "bsc", 0, 20)
    llr[:, 0] = 0
    assert (codec.decode(llr).bits == bits).all()


@pytest.mark.parametrize(
    "spec", ["commpy-ldpc:n=200", "commpy-turbo:k=100,iterations=1", "pyldpc:n=200"]
)
def test_pure_noise_gives_a_bit_error_rate_of_one_half(spec):
    assert_binomial(trial(build(spec), "bsc", 0.5, 40)[0].sum(), 4000, 0.5)


def test_a_code_too_large_to_hold_dense_is_refused():
    with pytest.raises(fecbench.InputError, match=r"holds H dense.*use a shorter code"):
        fecbench.codec("pyldpc:n=12000")


@pytest.mark.parametrize(
    ("spec", "module", "stand_in", "remedy"),
    [
        ("commpy-ldpc:n=96", "commpy", None, "run: pip install 'commpy"),
        ("commpy-turbo", "commpy", types.ModuleType("commpy"), "pip uninstall scikit-commpy"),
        ("pyldpc:n=96", "pyldpc", None, "pip install --no-build-isolation pyldpc==0.7.9"),
        ("pyldpc:n=96", "pyldpc", types.SimpleNamespace(__version__="0.7.6"), "not 0.7.9; run: "),
    ],
)
def test_a_missing_library_is_named_with_its_command(monkeypatch, spec, module, stand_in, remedy):
    monkeypatch.setitem(sys.modules, module, stand_in)
    with pytest.raises(fecbench.UnavailableError, match=remedy):
        fecbench.codec(spec)
