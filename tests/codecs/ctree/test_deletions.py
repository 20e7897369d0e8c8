"""Tests of the correction tree on frames with deletions and duplications."""

import heapq
import itertools
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

import fecbench
from fecbench.checks.codec_under_test import stack_outputs
from fecbench_ctree import _free_memory
from fecbench_ctree._design import design
from sampling import assert_below, assert_binomial, send
from signals import assert_a_signal_ends

SMALL = "ctree:symbols=60,max_steps=20000"
MIXED = {"duplication": 0.03, "flips": 0.01}


def softened(frames):
    """Add Gaussian noise to each bit, and erase one bit in fifty."""
    random = np.random.default_rng(1)
    llr = np.sign(frames.llr) * 10 + random.normal(0, 20**0.5, frames.llr.shape)
    return replace(frames, llr=np.float32(llr * (random.random(llr.shape) > 0.02)))


class Lattice:
    """The textbook recursion over every position of one frame, in doubles."""

    def __init__(self, frames, index):
        llr = np.float64(frames.llr[index, : frames.lengths[index]])
        self.fits = 1 / (1 + np.exp([-llr, llr]))
        self.deleted, kept = frames.deletion, 1 - frames.deletion
        self.once, self.twice = kept * (1 - frames.duplication), kept * frames.duplication
        self.start = np.eye(1, len(llr) + 1)

    def after(self, masses, words, join=np.add):
        """Return, by word and position, the probability of the received bits up to there."""
        for bits in np.transpose(words):
            fit, before = self.fits[bits], masses
            masses = np.full((len(bits), 1), self.deleted) * before
            masses[:, 1:] = join(masses[:, 1:], self.once * before[:, :-1] * fit)
            doubled = self.twice * before[:, :-2] * fit[:, 1:] * fit[:, :-1]
            masses[:, 2:] = join(masses[:, 2:], doubled)
        return masses

    def rest(self):
        """Return, by position, the relative probability that random bits give the later bits."""
        rest = np.ones(self.start.size + 1)
        pairs = np.append((self.fits[:, 1:] * self.fits[:, :-1]).mean(axis=0), 0.25)
        for at in reversed(range(len(pairs))):
            ways = self.once * rest[at + 1] / 2 + self.twice * pairs[at] * rest[at + 2]
            rest[at] = ways / (1 - self.deleted)
        return rest[:-1] / rest[0]


def likelihoods(codec, frames, join=np.add):
    """Return the likelihoods by frame and message, with the messages in numerical order."""
    words = codec.encode(np.array(list(itertools.product([0, 1], repeat=codec.k))))
    lattices = (Lattice(frames, index) for index in range(len(frames)))
    return np.array([each.after(each.start, words, join)[:, -1] for each in lattices])


def share_of_the_best(table, bits):
    chosen = bits @ 2 ** np.arange(bits.shape[1])[::-1]
    return table[np.arange(len(table)), chosen] / table.max(axis=1)


@pytest.mark.parametrize(("rate", "size"), [("1/2", 8), ("1/8", 8), ("2/5", 5), ("1/2", 16)])
@pytest.mark.parametrize("soft", [False, True])
def test_one_symbol_is_decoded_by_maximum_likelihood(rate, size, soft):
    codec = fecbench.codec("ctree:symbols=1,ending=none", rate=rate, symbol_bits=size)
    frames = send(codec, "deletion", 0.15, 40, duplication=0.1, flips=0 if soft else 0.05)[1]
    frames = softened(frames) if soft else frames
    frames = frames[np.count_nonzero(frames.llr, axis=1) >= codec.k]
    assert share_of_the_best(likelihoods(codec, frames), codec.decode(frames).bits).min() > 0.99


def test_the_probabilities_of_merged_paths_add():
    """The message with the likeliest single pattern is often not the likeliest message."""
    codec = fecbench.codec("ctree:symbols=3,symbol_bits=4,ending=none")
    frames = send(codec, "deletion", 0.15, 200, duplication=0.1, flips=0.02)[1]
    frames = frames[frames.lengths >= codec.k]
    summed, single = likelihoods(codec, frames), likelihoods(codec, frames, np.maximum)
    misled = summed[np.arange(len(frames)), single.argmax(axis=1)] < 0.8 * summed.max(axis=1)
    ours = share_of_the_best(summed, codec.decode(frames).bits) < 0.8
    assert misled.sum() > 10
    assert ours[misled].mean() < 0.25


@pytest.mark.parametrize("options", [{}, MIXED])
@pytest.mark.parametrize(("size", "symbols"), [(4, 4), (8, 2), (12, 1)])
def test_every_state_is_made_once_however_many_patterns_reach_it(size, symbols, options):
    codec = fecbench.codec("ctree:ending=side,direction=forward", symbol_bits=size, symbols=symbols)
    frames = send(codec, "deletion", 0.1, 5, **options)[1]
    frames.llr[np.arange(5), frames.lengths - 30] *= -1  # no path ends in this state
    out = codec.decode(frames)
    assert not out.ok.any()
    assert (out.work == sum(2 ** (size // 2 * depth) for depth in range(1, symbols + 1))).all()


def plain_steps(plan, lattice, final_state):
    """Return the steps of the stack algorithm with the exact Fano metric, up to the final state."""
    size, rest, order = plan.symbol_bits, lattice.rest(), itertools.count(1)
    heap = [(0, 0, plan.initial_state, 0, lattice.start)]
    steps = -1  # the root does not count as a step
    while True:
        _, _, state, depth, masses = heapq.heappop(heap)
        steps += 1
        if depth == len(plan.formats):
            if state == final_state:
                return steps
            continue
        fmt = plan.formats[depth]
        r, table = size - fmt.payload, plan.transitions[fmt]
        symbols = np.array([x << r | (state ^ t) % 2**r for x, t in enumerate(table)])
        children = lattice.after(masses, symbols[:, None] >> np.arange(size)[::-1] & 1) / len(table)
        for t, child, mass in zip(table, children, children @ rest, strict=True):
            mixed = state ^ t >> r << r
            turned = (mixed >> r | mixed << 64 - r) % 2**64
            heapq.heappush(heap, (-mass, next(order), turned, depth + 1, child[None]))


@pytest.mark.parametrize(
    ("rate", "size", "deletion", "options"),
    [
        ("1/2", 8, 0.07, {}),
        ("1/2", 8, 0.03, MIXED),
        ("1/2", 8, 0.02, {"duplication": 0.15}),
        ("0.3", 5, 0.1, {"flips": 0.02}),
        ("1/4", 12, 0.13, MIXED),
    ],
)
def test_the_steps_are_those_of_a_plain_search_with_the_exact_metric(rate, size, deletion, options):
    parameters = {"rate": rate, "symbol_bits": size, "direction": "forward", "max_steps": 1000}
    codec = fecbench.codec("ctree:symbols=30", **parameters)
    plan = design(Fraction(rate), size, 30, "tail", "0")
    frames = send(codec, "deletion", deletion, 40, **options)[1]
    work = codec.decode(frames).work
    chosen = np.argsort(np.where(work < 3 * len(plan.formats), -work, 0))[: 3 if size <= 8 else 1]
    plain = [plain_steps(plan, Lattice(frames, index), plan.final_state) for index in chosen]
    assert min(plain) > 1.3 * len(plan.formats)
    # Metrics are rounded, which reorders near ties.
    assert work[chosen].sum() == pytest.approx(sum(plain), rel=0.08)


@pytest.mark.parametrize(
    ("options", "deletion"),
    [
        ("rate=1/2", 0.02), ("ending=side", 0.02), ("direction=forward", 0.005),
        ("search=paper", 0.02), ("rate=1/8", 0.15), ("rate=1/3", 0.05), ("rate=3/11", 0.08),
        ("rate=0.6", 0.005), ("symbol_bits=2", 0.02), ("symbol_bits=3", 0.02),
        ("symbol_bits=10", 0.02), ("rate=0.45,symbol_bits=13", 0.02),
        ("rate=1/16,symbol_bits=16", 0.2),
    ],
)  # fmt: skip
def test_every_kind_of_code_corrects_a_mix(options, deletion):
    codec = fecbench.codec(f"{SMALL},{options}")
    bits, frames = send(codec, "deletion", deletion, 30, duplication=0.01, flips=0.005)
    out = codec.decode(frames)
    assert (out.bits == bits)[out.ok].all()
    assert_below((~out.ok).sum(), 30, 0.4)


@pytest.mark.parametrize("options", ["rate=7/8", "rate=15/16,symbol_bits=16"])
def test_high_rates_correct_a_deletion(options):
    codec = fecbench.codec(f"{SMALL},{options}")
    bits, frames = send(codec, "deletion", 0, 10)
    short = fecbench.Unaligned(np.delete(frames.llr, 200, axis=1), frames.lengths - 1, 0.001)
    assert (codec.decode(short).bits == bits).all()


def test_without_an_ending_only_the_last_symbols_suffer():
    codec = fecbench.codec(SMALL, ending="none")
    bits, frames = send(codec, "deletion", 0.03, 100)
    out = codec.decode(frames)
    assert out.ok.all()
    assert (out.bits == bits)[:, :-40].all()


def test_soft_values_are_worth_more_than_their_signs():
    codec = fecbench.codec(SMALL)
    bits, frames = send(codec, "deletion", 0.03, 60)
    soft = softened(frames)
    out = codec.decode(soft)
    signs = codec.decode(replace(soft, llr=np.where(soft.llr < 0, -3.8, 3.8)))
    assert (out.bits == bits).all()
    assert np.median(out.work) < 0.8 * np.median(signs.work)


def test_two_trees_fail_less_often_than_one_and_never_claim_a_wrong_one():
    failures = []
    for direction in "both", "forward":
        codec = fecbench.codec("ctree:symbols=200,max_steps=5000", direction=direction)
        bits, frames = send(codec, "deletion", 0.07, 150)
        out = codec.decode(frames)
        assert (out.bits == bits)[out.ok].all()
        assert (out.work[~out.ok] == 5000).all()
        failures.append((~out.ok).sum())
    assert_below(failures[0], 150, failures[1] / 150)


def test_a_failed_frame_keeps_both_its_ends():
    codec = fecbench.codec("ctree:symbols=300,max_steps=20000")
    bits, frames = send(codec, "deletion", 0.02, 5)
    frames.llr[:, 1100:1300] = 64
    out = codec.decode(frames)
    assert not out.ok.any()
    assert (out.bits == bits)[:, np.r_[:480, 720:1200]].all()


@pytest.mark.parametrize("duplication", [0, 1])
@pytest.mark.parametrize("size", [5, np.inf])
def test_a_noiseless_frame_takes_one_step_per_symbol(duplication, size):
    codec = fecbench.codec(SMALL, direction="forward")
    bits, frames = send(codec, "deletion", 0, 5, duplication=duplication)
    out = codec.decode(replace(frames, llr=np.sign(frames.llr) * size))
    assert (out.bits == bits).all()
    assert out.ok.all()
    assert (out.work == codec.n // 8).all()


def test_frames_without_drift_are_decoded_as_aligned_ones():
    codec = fecbench.codec(SMALL)
    frames = send(codec, "deletion", 0, 20, flips=0.07)[1]
    assert (stack_outputs(codec.decode(frames)) == stack_outputs(codec.decode(frames.llr))).all()


@pytest.mark.parametrize("ending", ["tail", "side", "none"])
@pytest.mark.parametrize(("deletion", "flips"), [(1, 0), (0.9, 0), (0.1, 0.5)])
def test_a_frame_with_too_little_information_fails_at_once(ending, deletion, flips):
    codec = fecbench.codec(SMALL, ending=ending)
    bits, frames = send(codec, "deletion", deletion, 20, flips=flips)
    out = codec.decode(frames)
    assert not out.ok.any()
    assert not out.work.any()
    assert_binomial((out.bits != bits)[:, 20:].sum(), 20 * (codec.k - 20), 0.5)


@pytest.mark.parametrize("ending", ["tail", "side", "none"])
@pytest.mark.parametrize("claim", [(0, 0), (1, 0), (0, 1), (1, 1), (0.05, 0), (1e-300, 1e-300)])
def test_noise_of_any_length_fails_within_the_step_limit(ending, claim):
    codec = fecbench.codec(SMALL, ending=ending, max_steps=1000)
    lengths = np.array([0, 1, 63, 64, 65, codec.k, codec.n - 1, codec.n + 1, 2 * codec.n, 20_000])
    llr = np.random.default_rng(1).choice([-np.inf, np.inf], (len(lengths), 20_000))
    out = codec.decode(fecbench.Unaligned(llr, lengths, *claim))
    assert not out.ok.any()
    assert out.work.max() <= 1000


def test_a_frame_depends_neither_on_its_batch_nor_on_earlier_ones():
    codec = fecbench.codec(SMALL, rate=0.45, max_steps=2000)
    batches = [
        send(codec, "deletion", 0.09, 8)[1],
        send(codec, "deletion", 0.04, 8)[1],
        send(codec, "deletion", 0.04, 8, **MIXED)[1],
    ]
    batches += [
        send(codec, "deletion", 0.04, 8, flips=0.03)[1],
        softened(batches[1]),
        batches[1][:0],
    ]
    for frames in batches:
        fresh = fecbench.codec(SMALL, rate=0.45, max_steps=2000)
        assert (
            stack_outputs(codec.decode(frames)) == stack_outputs(fresh.decode(frames[::-1]))[::-1]
        ).all()


@pytest.mark.parametrize("options", [{}, MIXED])
def test_a_long_frame_outgrows_the_queue_and_the_tables(options):
    codec = fecbench.codec("ctree:symbols=5000")
    bits, frames = send(codec, "deletion", 0.015, 1, **options)
    assert (codec.decode(frames).bits == bits).all()


def test_the_true_path_is_kept_where_its_position_is_very_uncertain():
    codec = fecbench.codec("ctree:rate=1/8,max_steps=20000,direction=forward")
    bits, frames = send(codec, "deletion", 0.08, 15, duplication=0.3, flips=0.02)
    assert (codec.decode(frames).bits == bits).all()


@pytest.mark.parametrize("position", [0, -1])
def test_nan_is_refused_by_name(position):
    codec = fecbench.codec(SMALL, ending="side")
    frames = send(codec, "deletion", 0.02, 1)[1]
    frames.llr[0, position] = np.nan
    with pytest.raises(ValueError, match="NaN"):
        codec.decode(frames)


def test_a_search_stops_before_the_system_would_kill_it(monkeypatch):
    codec = fecbench.codec("ctree:symbols=50000")
    frames = send(codec, "deletion", 0.01, 1)[1]
    with monkeypatch.context() as patch:
        patch.setattr(_free_memory, "free_bytes", lambda: 1e6)
        with pytest.raises(MemoryError):
            codec.decode(frames)
    assert codec.decode(frames).ok.all()


@pytest.mark.parametrize("options", ["rate=1/2", "rate=7/8,symbol_bits=16"])
def test_a_signal_ends_a_long_decode(options):
    codec = fecbench.codec(f"ctree:max_steps=4e9,{options}")
    assert_a_signal_ends(codec.decode, send(codec, "deletion", 0.1, 1, flips=0.3)[1])
