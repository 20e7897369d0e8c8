"""Tests of erasure decoding: elimination for linear codes, and the list decoder for others."""

import numpy as np
import pytest

import fecbench
from gf2 import every_message, rank
from sampling import assert_below, assert_same_rate, send, trial


def consistent_messages(codec, llr):
    """Count by brute force the messages that agree with each frame."""
    signs = 1 - 2.0 * codec.encode(every_message(codec.k))
    return np.array([(signs * frame >= 0).all(axis=1).sum() for frame in llr])


@pytest.mark.parametrize(
    ("spec", "p"),
    [
        ("rate=1/2,symbols=2", 0.92),
        ("rate=3/8,symbols=2", 0.94),
        ("rate=2/3,symbols=2,ending=none", 0.2),
        ("symbol_bits=2,symbols=9", 0.92),
        ("symbol_bits=16,rate=5/8,symbols=1", 0.9),
    ],
)
def test_elimination_equals_brute_force(spec, p):
    codec = fecbench.codec(f"ctree:{spec}")
    _, llr = send(codec, "bec", p, 500)
    out = codec.decode(llr)
    assert 50 < out.ok.sum() < 450
    assert (out.ok == (consistent_messages(codec, llr) == 1)).all()
    assert ((1 - 2.0 * codec.encode(out.bits)) * llr >= 0).all()


@pytest.mark.parametrize("spec", ["symbols=3", "rate=0.3,symbols=4", "symbol_bits=3,symbols=7"])
@pytest.mark.parametrize("direction", ["both", "forward"])
def test_the_list_decoder_equals_brute_force(spec, direction):
    codec = fecbench.codec(f"ctree:{spec}", ending="side", direction=direction)
    _, llr = send(codec, "bec", 0.7, 200)
    out = codec.decode(llr)
    assert (
        consistent_messages(codec, llr) == 1
    ).all()  # the side bits alone tell so few messages apart
    assert out.ok.all()
    assert ((1 - 2.0 * codec.encode(out.bits)) * llr >= 0).all()


def test_the_forward_list_holds_every_path_that_fits():
    codec = fecbench.codec("ctree:symbols=3,ending=side,direction=forward")
    _, llr = send(codec, "bec", 0.6, 50)
    words = codec.encode(every_message(codec.k))
    prefixes = [np.unique(words[:, :bits], axis=0) for bits in (8, 16, 24)]
    for frame, work in zip(llr, codec.decode(llr).work, strict=True):
        fits = [((1 - 2.0 * rows) * frame[: rows.shape[1]] >= 0).all(axis=1) for rows in prefixes]
        assert work == sum(fit.sum() for fit in fits)


def test_the_list_decoder_does_not_report_ok_for_an_ambiguous_frame():
    # One-bit payloads make the code linear, so two messages of 72 bits end in the same state.
    codec = fecbench.codec("ctree:symbol_bits=2,symbols=72,ending=side")
    zero = codec.encode(np.zeros((1, 72)))
    rows = np.hstack([(codec.encode(np.eye(72)) ^ zero)[:, -64:], np.eye(72, dtype=np.uint8)])
    for column in range(64):
        hit = rows[rows[:, column] == 1]
        rows = np.vstack([rows[rows[:, column] == 0], hit[1:] ^ hit[:1]])
    other = codec.encode(rows[:1, 64:])
    llr = np.where(zero == other, 64 - 128.0 * zero, 0)
    out = codec.decode(llr)
    assert out.work.item() < 2e6
    assert not out.ok.item()
    assert ((1 - 2.0 * codec.encode(out.bits)) * llr >= 0).all()


def test_a_list_that_outgrows_its_steps_keeps_both_ends():
    codec = fecbench.codec("ctree:ending=side,max_steps=50000")
    bits, llr = send(codec, "bec", 0.2, 10)
    llr[:, 3600:4400] = 0
    out = codec.decode(llr)
    assert not out.ok.any()
    assert (out.work == 50_000).all()
    assert (out.bits[:, :1700] == bits[:, :1700]).all()
    assert (out.bits[:, 2300:] == bits[:, 2300:]).all()


def test_two_lists_fail_less_often_than_one():
    both, forward = (
        np.count_nonzero(trial(fecbench.codec(spec, ending="side"), "bec", 0.45, 200)[0])
        for spec in ("ctree:max_steps=2e5", "ctree:max_steps=2e5,direction=forward")
    )
    assert both < forward / 2


@pytest.mark.parametrize(
    ("spec", "p"),
    [
        ("rate=1/2", 0.53),
        ("rate=1/2", 0.7),
        ("rate=0.8", 0.25),
        ("rate=1/3", 0.7),
        ("rate=15/16,symbol_bits=16,symbols=40", 0.14),
        ("rate=15/16,symbol_bits=16,symbols=40", 0.9),
    ],
)
def test_erasures_are_solved_exactly_when_the_rank_allows(spec, p):
    codec = fecbench.codec(f"ctree:{spec}" + ("" if "symbols" in spec else ",symbols=120"))
    generator = codec.encode(np.eye(codec.k)) ^ codec.encode(np.zeros((1, codec.k)))
    _, llr = send(codec, "bec", p, 40)
    out = codec.decode(llr)
    assert out.ok.tolist() == [rank(generator[:, frame != 0]) == codec.k for frame in llr]
    assert ((1 - 2.0 * codec.encode(out.bits)) * llr >= 0).all()


def test_elimination_works_close_to_capacity():
    codec = fecbench.codec("ctree")
    assert_below(np.count_nonzero(trial(codec, "bec", 0.48, 4000)[0]), 4000, 0.005)
    failures = np.count_nonzero(trial(codec, "bec", 0.49, 4000)[0])
    assert_below(failures, 4000, 0.04)
    assert_same_rate(failures, 4000, 8, 400)  # by the rank of another table's generator matrix


@pytest.mark.parametrize("ending", ["tail", "side"])
def test_erasures_mixed_with_errors_fall_back_on_the_search(ending):
    codec = fecbench.codec("ctree:symbols=200", ending=ending)
    bits, llr = send(codec, "bec", 0.05, 20)
    llr[:, 500] = np.where(codec.encode(bits)[:, 500], 64, -64)
    out = codec.decode(llr)
    assert out.ok.all()
    assert (out.bits == bits).all()
