"""Every decoder's speed. Targets are printed, never asserted: a busy machine is not a bug."""

from typing import NamedTuple

import numpy as np
import pytest

import fecbench
from fecbench import registry
from reference import FOLDER
from sampling import send


class Case(NamedTuple):
    spec: str
    channel: str
    noise: float
    frames: int
    yardstick: tuple | None = None
    target: float | None = None


def heap(noise, frames):
    return "ct", 8, 4, 1024, noise, frames, 5e7, "heap", "perm"


def itpp_turbo(algorithm):
    return "itpp", "turbo", 3072, algorithm, 1, 2, 0.12


MACKAY = FOLDER / "matrices" / "8000.4000.3.483.alist"
LDPC = f"ldpc:matrix={MACKAY}" if MACKAY.exists() else "ldpc:n=8000"
ITPP_LDPC = ("itpp", "ldpc", MACKAY, 2, 0.05) if MACKAY.exists() else None
TREE, TURBO = "ctree:max_steps=5e7", "turbo:k=3072,early_stop=false"

CASES = {
    "ctree, bsc 0.001": Case(TREE, "bsc", 0.001, 200, heap(0.001, 10_000), 4),
    "ctree, bsc 0.05": Case(TREE, "bsc", 0.05, 1000, heap(0.05, 3000), 3),
    "ctree, bsc 0.07": Case(TREE, "bsc", 0.07, 300, heap(0.07, 300), 6),
    "ctree, bec 0.45": Case(TREE, "bec", 0.45, 500),
    "ctree, awgn 2": Case(TREE, "awgn", 2, 300),
    "ldpc sum-product, flooding": Case(
        f"{LDPC},schedule=flooding", "bsc", 0.05, 512, ITPP_LDPC, 25
    ),
    "ldpc sum-product, layered": Case(LDPC, "bsc", 0.05, 512),
    "ldpc min-sum, flooding": Case(
        f"{LDPC},algorithm=min-sum,schedule=flooding", "bsc", 0.05, 1024
    ),
    "ldpc min-sum, layered": Case(f"{LDPC},algorithm=min-sum", "bsc", 0.05, 1024, ITPP_LDPC, 300),
    "turbo log-map": Case(TURBO, "bsc", 0.12, 256, itpp_turbo("LOGMAP"), 100),
    "turbo max-log": Case(
        f"{TURBO},algorithm=max-log", "bsc", 0.12, 256, itpp_turbo("LOGMAX"), 300
    ),
}
_LISTED = {case.spec.partition(":")[0] for case in CASES.values()}
CASES |= {
    name: Case(name, "bsc", 0, 16) for name in registry.codecs().names() if name not in _LISTED
}


@pytest.mark.parametrize("name", CASES)
def test_decode(benchmark, record, name):
    case = CASES[name]
    codec = fecbench.codec(case.spec)
    bits, llr = send(codec, case.channel, case.noise, case.frames)
    codec.decode(llr[:1])
    out = benchmark(codec.decode, llr)
    assert np.mean((getattr(out, "bits", out) != bits).any(axis=1)) < 0.01, "fast but wrong"
    if benchmark.enabled:
        record(bits.size / benchmark.stats.stats.median / 1e6, case.yardstick, case.target)


@pytest.mark.parametrize(
    ("channel", "noise", "target"),
    [
        pytest.param("bsc", 0.05, 10, id="whole loop, uncoded, bsc"),
        pytest.param("awgn", 2, 6, id="whole loop, uncoded, awgn"),
    ],
)
def test_whole_loop(benchmark, record, tmp_path, channel, noise, target):
    """A real run, so that the worker has the environment that it has for users."""
    options = {"codecs": "uncoded", "channel": channel, "noise": noise, "workers": 1}
    options |= {"frame_errors": 100_000, "max_frames": 100_000}
    table = benchmark.pedantic(fecbench.run, (None, tmp_path), options)
    assert table["frames"].item() == 100_000
    record(table["sim_mbps"].item(), ("numpy",), target)
