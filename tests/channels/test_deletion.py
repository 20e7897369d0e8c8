"""The channel that changes the length of a frame, and how the harness treats such channels."""

import itertools
import math
from collections import Counter

import numpy as np
import pytest
from scipy import stats

import fecbench
import plugins
from running import COUNTS, run
from sampling import ALPHA, assert_binomial


def texts(received):
    rows = zip(received.llr, received.lengths, strict=True)
    return ["".join("01"[int(x < 0)] for x in row[:length]) for row, length in rows]


def test_every_outcome_of_a_short_word_is_as_likely_as_it_should_be():
    word, lose, double, flip, frames = "011", 0.2, 0.3, 0.2, 50_000
    chances = Counter()
    for copies in itertools.product(range(3), repeat=len(word)):
        sent = "".join(bit * count for bit, count in zip(word, copies, strict=True))
        chance = math.prod(
            [lose, (1 - lose) * (1 - double), (1 - lose) * double][c] for c in copies
        )
        for got in itertools.product("01", repeat=len(sent)):
            each = (1 - flip if a == b else flip for a, b in zip(sent, got, strict=True))
            chances["".join(got)] += chance * math.prod(each)
    channel = fecbench.channel("deletion", lose, duplication=double, flips=flip)
    received = channel.transmit(np.tile([0, 1, 1], (frames, 1)), 1)
    seen = Counter(texts(received))
    expected = [frames * chance for chance in chances.values()]
    assert stats.chisquare([seen[text] for text in chances], expected).pvalue > ALPHA
    assert (received.deletion, received.duplication) == (lose, double)
    assert np.unique(abs(received.llr)) == pytest.approx([0, math.log(4)])
    assert (np.count_nonzero(received.llr, axis=1) == received.lengths).all()


@pytest.mark.parametrize(
    ("spec", "noise", "arrives"),
    [("deletion", 0, "01101"), ("deletion", 1, "01"), ("deletion:duplication=1", 0, "00111101")],
)
def test_side_bits_come_last_and_whole(spec, noise, arrives):
    received = fecbench.channel(spec, noise).transmit([[0, 1, 1, 0, 1]], 1, side_bits=2)
    assert texts(received) == [arrives]


def test_a_frame_does_not_depend_on_the_longest_in_its_batch():
    fecbench.testing.assert_conforms("deletion:duplication=0.2,flips=0.1")


def test_a_codec_that_has_not_opted_in_says_so():
    codec = fecbench.codec("turbo:k=40")
    with pytest.raises(fecbench.InputError, match="lost or gained bits"):
        codec.decode(fecbench.channel("deletion", 0).transmit(np.zeros((1, codec.n), bool), 1))


@pytest.mark.usefixtures("no_figures")
def test_a_run_skips_those_that_have_not_and_counts_those_that_have(tmp_path):
    options = {"channel": "deletion", "noise": 0.02, "max_frames": 3000, "frame_errors": 1e9}
    with pytest.warns(RuntimeWarning, match="uncoded skipped: this channel changes the length"):
        table = run(tmp_path, "uncoded", "hopeful", workers=2, **options)
    skipped, counted = table.itertuples()
    assert (skipped.stop, skipped.frames, np.isnan(skipped.fer)) == ("skipped", 0, True)
    assert_binomial(counted.frame_errors, 3000, 1 - 0.98 ** plugins.Hopeful().k)
    alone = run(tmp_path / "alone", "hopeful", workers=0, **options)
    assert alone[COUNTS].equals(table[COUNTS][1:].reset_index(drop=True))
    frame = fecbench.replay(tmp_path)
    assert len(frame.llr) < len(frame.codeword)
    assert frame.bit_errors == frame.recorded_errors > 0


def test_checks_try_the_claim_of_a_codec():
    fecbench.testing.assert_conforms(plugins.Hopeful)
    boastful = type("Boastful", (plugins.Repetition,), {"takes_unaligned": True})
    with pytest.raises(AssertionError, match="leave takes_unaligned out"):
        fecbench.testing.assert_conforms(boastful)


@pytest.mark.parametrize(
    ("unaligned", "result", "cause"),
    [
        (False, fecbench.Unaligned(np.ones((1, 2)), [2], 0), "must set unaligned = True"),
        (True, np.ones((1, 2)), "must return an Unaligned of 1 frames"),
        (True, fecbench.Unaligned(np.ones((1, 2)), [3], 0), "each from 0 to 2"),
        (True, fecbench.Unaligned(np.ones((1, 2)), [1.5], 0), "whole numbers"),
        (True, fecbench.Unaligned(np.ones((1, 2)), [2], 7), "deletion must be from"),
        (True, fecbench.Unaligned(np.full((1, 2), np.nan), [2], 0), "NaN"),
    ],
)
def test_what_a_channel_returns_is_checked(unaligned, result, cause):
    members = {"unaligned": unaligned, "receive": lambda *_: result}
    with pytest.raises(fecbench.InputError, match=cause):
        type("Mine", (fecbench.Channel,), members)(0).transmit([[0, 1]], 1)
