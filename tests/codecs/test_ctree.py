import hashlib
import itertools
import subprocess
import sys
from fractions import Fraction

import numpy as np
import psutil
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fecbench
from fecbench_ctree._checks import immediate_checks, span
from fecbench_ctree._design import design
from gf2 import every_message, rank
from sampling import assert_same_rate, send, trial

rates = st.fractions(Fraction(1, 4), Fraction(7, 8), max_denominator=24)
endings = st.sampled_from(["tail", "side", "none"])


def walk(plan, word):
    """Check a codeword symbol by symbol against the equations; return its payloads and end."""
    state, payloads, size = plan.initial_state, [], plan.symbol_bits
    for at, shape in enumerate(plan.shapes):
        y = int("".join(map(str, word[at * size : (at + 1) * size])), 2)
        r = size - shape.payload
        x, t = y >> r, plan.transitions[shape][y >> r]
        assert y % 2**r == (state ^ t) % 2**r
        mixed = state ^ (t >> r << r)
        state = (mixed >> r | mixed << 64 - r) % 2**64
        payloads.append(f"{x:0{shape.payload}b}")
    return "".join(payloads), state


@given(rates, st.integers(1, 40), endings, st.text(max_size=3))
def test_codewords_follow_the_state_machine(rate, symbols, ending, key):
    plan = design(rate, symbols, ending, key.strip())
    codec = fecbench.codec("ctree", rate=rate, symbols=symbols, ending=ending, key=key)
    bits, llr = send(codec, "bsc", 0, 3)
    for message, word in zip(bits, codec.encode(bits), strict=True):
        payloads, state = walk(plan, word)
        assert payloads.startswith("".join(map(str, message)))
        if ending == "tail":
            assert state == plan.final_state
        if ending == "side":
            assert "".join(map(str, word[-64:])) == f"{state:064b}"
    # A clean frame is decoded half forwards and half backwards, so the two steps are inverses.
    out = codec.decode(llr)
    assert (out.bits == bits).all()
    assert (out.work == len(plan.shapes)).all()


def test_every_rate_reaches_nearly_all_states_within_a_short_run():
    # The side bits show the state. Wrong paths meet by chance once in 2^rank pairs.
    exact = {Fraction(a, b) for b in range(2, 33) for a in range(1, b)}
    for rate in sorted(exact | {rate + Fraction(1, 10_000) for rate in exact if rate < 0.5}):
        if 1 / 4 <= rate <= 7 / 8:
            codec = fecbench.codec("ctree", rate=rate, symbols=48, ending="side")
            states = codec.encode(np.random.default_rng(1).integers(2, size=(100, codec.k)))[
                :, -64:
            ]
            assert rank(states ^ states[0]) >= 56, rate


@pytest.mark.parametrize("rate", ["3/11", "0.2728", "4/15", "5/13", "0.334", "3/7"])
def test_payloads_in_step_with_the_rotation_keep_a_short_tail(rate):
    codec = fecbench.codec("ctree", rate=rate)
    assert (codec.n - 8192) * Fraction(rate) < 64 + 8
    errors, out = trial(codec, "bsc", 0.05, 5)
    assert out.ok.all()
    assert not errors.any()


def test_wrong_paths_do_not_meet_at_a_rate_in_step_with_the_rotation():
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
    ("payload", "redundancy", "best"), [(6, 2, 2), (5, 3, 2), (3, 5, 4), (3, 6, 4)]
)
def test_searched_checks_have_the_best_distance_of_any_linear_code(payload, redundancy, best):
    checks = span(immediate_checks(payload, redundancy))
    assert min(x.bit_count() + check.bit_count() for x, check in enumerate(checks) if x) == best


def test_steps_at_bsc_005():
    # The mean of 1000 frames moves by 0.05 with the seed, and that of 20,000 by 0.01.
    codec = fecbench.codec("ctree:rate=1/2")
    trials = [trial(codec, "bsc", 0.05, 1000, seed) for seed in range(1, 21)]
    assert not any(errors.any() or not out.ok.all() for errors, out in trials)
    assert 2.1 < np.mean([out.work for _, out in trials]) / 1024 < 2.4


@pytest.mark.parametrize("ending", ["tail", "side"])
def test_failures_match_an_independent_decoder(ending):
    # A heap-based decoder written from the paper loses 185 of 2000 frames here.
    errors, out = trial(fecbench.codec("ctree:max_steps=4e5", ending=ending), "bsc", 0.075, 600)
    assert_same_rate(np.count_nonzero(errors), 600, 185, 2000)
    assert not errors[out.ok].any()
    assert (out.work[~out.ok] == 400_000).all()


def test_soft_input_matches_an_independent_decoder():
    # There, the median at 2 dB is 2.97 steps a symbol, and no frame of 1000 fails.
    errors, out = trial(fecbench.codec("ctree"), "awgn", 2, 300)
    assert not errors.any()
    assert_same_rate(np.count_nonzero(out.work > 2.97 * 1024), 300, 500, 1000)


def test_hard_and_soft_weights_lead_to_the_same_search():
    codec = fecbench.codec("ctree:symbols=256")
    bits, llr = send(codec, "bsc", 0.05, 400)
    hard = codec.decode(llr)
    llr[:, 0] *= 1.0001  # no longer all one size
    soft = codec.decode(llr)
    assert (soft.bits == bits).all()
    more, fewer = np.sum(soft.work > 1.1 * hard.work), np.sum(hard.work > 1.1 * soft.work)
    assert more + fewer < 100
    assert np.median(soft.work / hard.work) == pytest.approx(1, abs=0.02)


def test_two_trees_lose_fewer_frames_than_one():
    both, forward = (
        np.count_nonzero(trial(fecbench.codec(spec), "bsc", 0.065, 300)[0])
        for spec in ("ctree:max_steps=5e4", "ctree:max_steps=5e4,direction=forward")
    )
    assert both < forward / 2


def test_giving_up_keeps_both_ends_and_what_arrived_between():
    codec = fecbench.codec("ctree:max_steps=50000")
    bits, llr = send(codec, "bsc", 0.02, 10)
    llr[:, 3200:4800] *= np.random.default_rng(1).choice([-1, 1], (10, 1600))
    out = codec.decode(llr)
    arrived = (llr < 0).reshape(10, -1, 8)[:, :1024, :4].reshape(10, -1)
    assert not out.ok.any()
    assert (out.bits[:, :1400] == bits[:, :1400]).all()
    assert (out.bits[:, 2600:] == bits[:, 2600:]).all()
    assert (out.bits[:, 1900:2100] == arrived[:, 1900:2100]).all()


@pytest.mark.parametrize(
    ("rate", "ending", "p"), [("1/2", "tail", 0.92), ("3/8", "tail", 0.94), ("2/3", "none", 0.2)]
)
def test_erasure_decoding_equals_brute_force(rate, ending, p):
    codec = fecbench.codec("ctree", rate=rate, symbols=2, ending=ending)
    words = codec.encode(every_message(codec.k))
    _, llr = send(codec, "bec", p, 500)
    out = codec.decode(llr)
    fitting = ((1 - 2.0 * words) * llr[:, None] >= 0).all(axis=2).sum(axis=1)
    assert 50 < out.ok.sum() < 450
    assert (out.ok == (fitting == 1)).all()
    assert ((1 - 2.0 * codec.encode(out.bits)) * llr >= 0).all()


@pytest.mark.parametrize(("rate", "p"), [("1/2", 0.53), ("1/2", 0.7), ("0.8", 0.25), ("1/3", 0.7)])
def test_erasures_are_solved_exactly_when_the_rank_allows(rate, p):
    codec = fecbench.codec("ctree", rate=rate, symbols=120)
    generator = codec.encode(np.eye(codec.k)) ^ codec.encode(np.zeros((1, codec.k)))
    _, llr = send(codec, "bec", p, 40)
    out = codec.decode(llr)
    assert out.ok.tolist() == [rank(generator[:, frame != 0]) == codec.k for frame in llr]
    assert ((1 - 2.0 * codec.encode(out.bits)) * llr >= 0).all()


def test_erasures_mixed_with_errors_fall_back_on_the_search():
    codec = fecbench.codec("ctree:symbols=200")
    bits, llr = send(codec, "bec", 0.05, 20)
    llr[:, 500] = np.where(codec.encode(bits)[:, 500], 64, -64)
    out = codec.decode(llr)
    assert out.ok.all()
    assert (out.bits == bits).all()


def test_the_wrong_key_reads_nothing():
    _, llr = send(fecbench.codec("ctree:key=a"), "bsc", 0.01, 3)
    assert not fecbench.codec("ctree:key=b,max_steps=1e5").decode(llr).ok.any()


def test_a_long_frame():
    errors, out = trial(fecbench.codec("ctree:symbols=100000"), "bsc", 0.02, 2)
    assert out.ok.all()
    assert not errors.any()


def test_a_long_search_gives_its_memory_back():
    codec = fecbench.codec("ctree:max_steps=2e7")  # 400 MB of nodes
    before = psutil.Process().memory_info().rss
    assert trial(codec, "bsc", 0.3, 1)[1].work.item() == 2e7
    assert psutil.Process().memory_info().rss - before < 150e6
    assert not trial(codec, "bsc", 0.05, 5)[0].any()


@pytest.mark.skipif(sys.platform != "linux", reason="the limit on memory is Linux's")
def test_running_out_of_memory_is_an_error_that_the_codec_survives():
    script = """
import resource, fecbench, numpy as np, psutil
codec, channel = fecbench.codec("ctree:max_steps=4e9"), fecbench.channel("bsc", 0.3)
words = codec.encode(np.zeros((1, codec.k)))
resource.setrlimit(resource.RLIMIT_AS, (psutil.Process().memory_info().vms + 10**8, -1))
try:
    codec.decode(channel.transmit(words, 1))
except MemoryError as error:
    print(error, codec.decode(9 - 18.0 * words).ok)
"""
    done = subprocess.run([sys.executable, "-Pc", script], capture_output=True, text=True)
    assert "lower max_steps [ True]" in done.stdout, done.stderr


@pytest.mark.parametrize("bad", ["rate=0.9", "rate=1/5", "symbols=0", "max_steps=100"])
def test_impossible_parameters_name_their_limits(bad):
    with pytest.raises(fecbench.InputError, match=f"{bad.partition('=')[0]} must be from"):
        fecbench.codec(f"ctree:{bad}")
