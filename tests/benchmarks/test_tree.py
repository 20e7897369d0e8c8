"""Benchmarks of the correction tree, against a heap-based baseline on the same bit errors."""

import functools
import time

import numpy as np
import pytest

import fecbench
from sampling import send

SPEC = "ctree:max_steps=5e7"
FRAMES = 1000


def mt19937_64(seed, count):
    """Return the outputs of C++'s mt19937_64, from which the baseline draws its frames."""
    words = [seed]
    for i in range(1, 312):
        words.append((6364136223846793005 * (words[-1] ^ words[-1] >> 62) + i) % 2**64)
    x = np.empty(312 + count + 155, np.uint64)
    x[:312] = words
    for i in range(0, count, 155):
        joined = x[i : i + 155] >> 31 << 31 | x[i + 1 : i + 156] & 0x7FFFFFFF
        twisted = joined >> 1 ^ (joined & 1) * 0xB5026F5AA96619E9
        x[i + 312 : i + 467] = x[i + 156 : i + 311] ^ twisted
    y = x[312 : 312 + count]
    y ^= y >> 29 & 0x5555555555555555
    y ^= y << 17 & 0x71D67FFFEDA60000
    y ^= y << 37 & 0xFFF7EEE000000000
    return y ^ y >> 43


def test_the_generator_is_the_standard_one():
    assert mt19937_64(5489, 10_000)[-1] == 9981545732273789042  # as the C++ standard requires


@functools.cache
def baseline_draws():
    """Return the baseline's uniform draws, one for each sent bit.

    For each symbol it draws a payload, and then one number for each bit, the lowest first.
    """
    draws = mt19937_64(12345, FRAMES * 1024 * 9).reshape(FRAMES, 1024, 9)[:, :, :0:-1]
    return (draws >> 11).reshape(FRAMES, -1) * 2.0**-53


def same_frames(codec, flip):
    """Return frames with the baseline's bit errors.

    Step counts are heavy-tailed, so speeds on different noise would differ by chance alone.
    """
    bits, llr = send(codec, "bsc", flip, FRAMES)
    arrived = codec.encode(bits)[:, :8192] ^ (baseline_draws() < flip)
    llr[:, :8192] = np.where(arrived, -1, 1) * abs(llr[0, 0])
    return bits, llr


def heap(flip):
    return "ct", 8, 4, 1024, flip, FRAMES, 5e7, "heap", "perm"


@pytest.mark.parametrize(
    ("search", "flip", "target"),
    [
        pytest.param(search, flip, target, id=f"ctree {search}, bsc {flip}")
        for search, flip, target in [
            ("improved", 0.001, 4),
            ("improved", 0.05, 3),
            ("improved", 0.07, 6),
            # The baseline uses this search too, so these measure only the speed of a step.
            ("paper", 0.05, None),
            ("paper", 0.07, None),
        ]
    ],
)
def test_errors(benchmark_against, search, flip, target):
    codec = fecbench.codec(SPEC, search=search)
    benchmark_against(
        codec, *same_frames(codec, flip), heap(flip), target, rounds=3 if flip > 0.06 else 15
    )


@pytest.mark.parametrize("erasure", [pytest.param(0.45, id="ctree, bec 0.45")])
def test_erasures(benchmark_against, erasure):
    codec = fecbench.codec(SPEC)
    benchmark_against(codec, *send(codec, "bec", erasure, FRAMES), heap(0.05), 30 / 19, rounds=15)


@pytest.mark.parametrize("decibels", [pytest.param(2, id="ctree, awgn 2")])
def test_soft_steps(benchmark, record, decibels):
    codec = fecbench.codec(SPEC)
    bits, soft = send(codec, "awgn", decibels, FRAMES)
    hard, rates = send(codec, "bsc", 0.06, FRAMES)[1], []

    def time_hard():
        began = time.perf_counter()
        rates.append(codec.decode(hard).work.sum() / (time.perf_counter() - began) / 1e6)

    out = benchmark.pedantic(codec.decode, (soft,), setup=time_hard, rounds=9)
    assert (out.bits == bits).all(), "fast but wrong"
    if benchmark.enabled:
        seconds = np.array(benchmark.stats.stats.data)
        ratios = out.work.sum() / seconds / 1e6 / rates
        record(
            bits.size / seconds / 1e6,
            ratios,
            f"the {np.median(rates):.3g} Msteps/s of bsc 0.06",
            0.5,
        )


@pytest.mark.parametrize(
    ("deletion", "most"),
    [
        pytest.param(deletion, most, id=f"ctree, deletion {deletion}")
        for deletion, most in [(0.05, None), (0.06, None), (0.07, 10)]
    ],
)
def test_deletions(benchmark, note, deletion, most):
    codec, channel = fecbench.codec(SPEC, symbols=1000), fecbench.channel("deletion", deletion)
    bits = channel.messages(FRAMES, codec.k, seed=2026)
    frames = channel.transmit(codec.encode(bits), seed=2026)
    out = benchmark.pedantic(codec.decode, (frames,))
    failed = (out.bits != bits).any(axis=1)
    assert not (failed & out.ok).any()
    note([failed.sum()], f"frame errors in {FRAMES}", most=most)
    note([out.work.mean() / (codec.n / 8)], "steps a symbol")
    if benchmark.enabled:
        [seconds] = benchmark.stats.stats.data
        note([FRAMES / seconds], "frames/s")
        note([out.work.sum() / seconds / 1e6], "Msteps/s")
    assert most is None or failed.sum() <= most
