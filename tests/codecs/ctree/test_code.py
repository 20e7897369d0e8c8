"""Tests of the correction tree's tables and encoder."""

import hashlib
import itertools
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fecbench
from fecbench_ctree import CorrectionTree
from fecbench_ctree._checks import immediate_checks, span
from fecbench_ctree._design import design
from gf2 import rank
from sampling import send, trial


@st.composite
def sizes_and_rates(draw):
    size = draw(st.sampled_from([8, *range(2, 13)]))
    return size, draw(st.fractions(Fraction(1, size), 1 - Fraction(1, size), max_denominator=24))


def check_codeword(plan, word):
    """Check a codeword against the equations, and return its payloads and its final state."""
    state, payloads, size = plan.initial_state, [], plan.symbol_bits
    for at, fmt in enumerate(plan.formats):
        y = int("".join(map(str, word[at * size : (at + 1) * size])), 2)
        r = size - fmt.payload
        x, t = y >> r, plan.transitions[fmt][y >> r]
        assert y % 2**r == (state ^ t) % 2**r
        mixed = state ^ (t >> r << r)
        state = (mixed >> r | mixed << 64 - r) % 2**64
        payloads.append(f"{x:0{fmt.payload}b}")
    return "".join(payloads), state


def states_reached(**parameters):
    """Return log2 of the number of reachable states, which the side bits show.

    Two wrong paths merge with a probability of one over that number.
    """
    codec = fecbench.codec("ctree", ending="side", **parameters)
    states = codec.encode(np.random.default_rng(1).integers(2, size=(100, codec.k)))[:, -64:]
    return rank(states ^ states[0])


@given(
    sizes_and_rates(),
    st.integers(1, 40),
    st.sampled_from(["tail", "side", "none"]),
    st.text(max_size=3),
)
def test_codewords_follow_the_state_machine(size_and_rate, symbols, ending, key):
    size, rate = size_and_rate
    plan = design(rate, size, symbols, ending, key)
    codec = CorrectionTree(rate, symbols, ending=ending, key=key, symbol_bits=size)
    bits, llr = send(codec, "bsc", 0, 3)
    for message, word in zip(bits, codec.encode(bits), strict=True):
        payloads, state = check_codeword(plan, word)
        assert payloads.startswith("".join(map(str, message)))
        if ending == "tail":
            assert state == plan.final_state
        if ending == "side":
            assert "".join(map(str, word[-64:])) == f"{state:064b}"
    out = codec.decode(llr)
    assert (out.bits == bits).all()
    assert (out.work == len(plan.formats)).all()


@pytest.mark.parametrize("size", range(2, 17))
@pytest.mark.parametrize("ending", ["tail", "side"])
def test_the_backward_step_undoes_the_forward_one(size, ending):
    # Soft input skips the greedy pass, and the paper's search gives each tree half the frame.
    for payload in {1, size // 2, size - 1}:
        codec = CorrectionTree(
            f"{payload}/{size}", 200, ending=ending, symbol_bits=size, search="paper"
        )
        errors, out = trial(codec, "awgn", 25, 3)
        assert out.ok.all()
        assert not errors.any()
        assert (out.work == (codec.n - codec.side_bits) // size).all()


def test_every_rate_reaches_nearly_all_states_within_a_short_run():
    exact = {Fraction(a, b) for b in range(2, 33) for a in range(1, b)}
    for rate in sorted(exact | {rate + Fraction(1, 10_000) for rate in exact if rate < 0.5}):
        if 1 / 4 <= rate <= 7 / 8:
            assert states_reached(rate=rate, symbols=48) >= 56, rate


@pytest.mark.parametrize("size", range(2, 17))
def test_every_symbol_size_reaches_nearly_all_states(size):
    for thirds in range(3, 3 * min(size - 1, 6) + 1):
        rate = Fraction(thirds, 3 * size)
        assert states_reached(rate=rate, symbols=100, symbol_bits=size) >= 56, rate


@pytest.mark.parametrize("rate", ["3/11", "0.2728", "4/15", "5/13", "0.334", "3/7"])
def test_payloads_periodic_with_the_rotation_keep_a_short_tail(rate):
    codec = fecbench.codec("ctree", rate=rate)
    assert (codec.n - 8192) * Fraction(rate) < 64 + 8
    errors, out = trial(codec, "bsc", 0.05, 5)
    assert out.ok.all()
    assert not errors.any()


def test_wrong_paths_do_not_merge_at_a_rate_periodic_with_the_rotation():
    errors, out = trial(
        fecbench.codec("ctree:rate=3/11,ending=side,max_steps=1e6"), "bsc", 0.165, 100
    )
    assert errors.any()
    assert not errors[out.ok].any()


@pytest.mark.parametrize(
    ("spec", "k", "n", "digest"),
    [
        ("ctree", 4096, 8320, "60e21a2e5071e47d"),
        ("ctree:ending=side", 4096, 8256, "9a28f01f55464720"),
        ("ctree:rate=1/3", 3072, 9414, "2065b85b48f56d0e"),
        ("ctree:rate=3/11", 2234, 8432, "def492ac0f1ee120"),
        ("ctree:rate=0.8,key=secret", 6553, 8272, "71a43cc252217b29"),
        ("ctree:symbol_bits=2", 1024, 2176, "9afcc268a4413d67"),
        ("ctree:rate=1/3,symbol_bits=12", 4096, 12480, "bcb0b6518b9d44ba"),
        ("ctree:rate=0.55,symbol_bits=16,ending=side", 9011, 16448, "5999cff68ff683d9"),
    ],
)
def test_codewords_never_change(spec, k, n, digest):
    codec = fecbench.codec(spec)
    assert (codec.k, codec.n) == (k, n)
    word = codec.encode([np.arange(k) ** 2 % 7 % 2])
    assert hashlib.sha256(word).hexdigest()[:16] == digest


@pytest.mark.parametrize(
    ("payload", "redundancy", "flips", "detected"),
    [(7, 1, 1, 8), (7, 1, 2, 0), (4, 4, 3, 56), (4, 4, 4, 56), (2, 6, 4, 70), (2, 6, 5, 54)],
)
def test_immediate_checks_detect_what_the_paper_says(payload, redundancy, flips, detected):
    checks = span(immediate_checks(payload, redundancy))
    patterns = [sum(1 << i for i in bits) for bits in itertools.combinations(range(8), flips)]
    assert sum(checks[e >> redundancy] != e % 2**redundancy for e in patterns) == detected


@pytest.mark.parametrize(
    ("size", "distances"),
    [
        (3, [3, 2]),
        (7, [7, 4, 4, 3, 2, 2]),  # the simplex and Hamming codes are here, and at 15
        (8, [8, 5, 4, 4, 2, 2, 2]),
        (9, [9, 6, 4, 4, 3, 2, 2, 2]),
        (12, [12, 8, 6, 6, 4, 4, 4, 3, 2, 2, 2]),
        (15, [15, 10, 8, 8, 7, 6, 5, 4, 4, 4, 3, 2, 2, 2]),
        (16, [16, 10, 8, 8, 8, 6, 6, 5, 4, 4, 4, 2, 2, 2, 2]),
    ],
)
def test_searched_checks_have_the_best_distance_of_any_linear_code(size, distances):
    for payload, best in enumerate(distances, 1):
        checks = span(immediate_checks(payload, size - payload))
        assert min(x.bit_count() + c.bit_count() for x, c in enumerate(checks) if x) == best


@pytest.mark.parametrize("rate", ["7/8", "3/4", "5/8", "1/2", "3/8", "1/4", "1/3", "2/3", "0.8"])
def test_the_rate_is_the_one_asked_for(rate):
    codec = fecbench.codec("ctree", rate=rate, symbols=600, ending="none")
    assert Fraction(codec.k, codec.n) == Fraction(rate)
    assert codec.n == 600 * (9 if rate == "1/3" else 8)


@pytest.mark.parametrize(
    ("bad", "message"),
    [
        ({"rate": 0.9}, "rate must be from 1/8 to 7/8 .* symbol_bits=10 or more"),
        ({"rate": "1/3", "symbol_bits": 2}, "symbol_bits=3 or more"),
        ({"rate": 0.95}, "rate must be from 1/16 to 15/16"),
        ({"symbol_bits": 17}, "symbol_bits must be from 2 to 16"),
        ({"symbols": 0}, "symbols must be from 1"),
        ({"max_steps": 100}, "max_steps must be from 1040"),
        ({"ending": "Tail "}, "ending must be tail or side or none"),
        ({"direction": "backward"}, "direction must be both or forward"),
        ({"search": "best"}, "search must be improved or paper"),
    ],
)
def test_impossible_parameters_name_their_limits(bad, message):
    with pytest.raises(fecbench.InputError, match=message):
        CorrectionTree(**bad)
