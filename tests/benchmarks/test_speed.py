"""The other decoders' speed. Targets are printed, never asserted: a busy machine is not a bug."""

from typing import NamedTuple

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
    yardstick: tuple = ()
    target: float | None = None


def itpp_turbo(algorithm):
    return "itpp", "turbo", 3072, algorithm, 1, 2, 0.12


MACKAY = FOLDER / "matrices" / "8000.4000.3.483.alist"
LDPC = f"ldpc:matrix={MACKAY}" if MACKAY.exists() else "ldpc:n=8000"
ITPP_LDPC = ("itpp", "ldpc", MACKAY, 2, 0.05) if MACKAY.exists() else ()
TURBO = "turbo:k=3072,early_stop=false"

CASES = {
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
_LISTED = {case.spec.partition(":")[0] for case in CASES.values()} | {"ctree"}
CASES |= {
    name: Case(name, "bsc", 0, 16) for name in registry.codecs().names() if name not in _LISTED
}


@pytest.mark.parametrize("name", CASES)
def test_decode(race, name):
    case = CASES[name]
    codec = fecbench.codec(case.spec)
    race(codec, *send(codec, case.channel, case.noise, case.frames), case.yardstick, case.target)


@pytest.mark.parametrize(
    ("channel", "noise", "target"),
    [
        pytest.param("bsc", 0.05, 10, id="whole loop, uncoded, bsc"),
        pytest.param("awgn", 2, 6, id="whole loop, uncoded, awgn"),
    ],
)
def test_whole_loop(benchmark, yardstick, compare, tmp_path, channel, noise, target):
    """A real run, so that the worker has the environment that it has for users."""
    options = {"codecs": "uncoded", "channel": channel, "noise": noise, "workers": 1}
    options |= {"frame_errors": 100_000, "max_frames": 100_000}
    table = benchmark.pedantic(fecbench.run, (None, tmp_path), options)
    assert table["frames"].item() == 100_000
    compare([table["sim_mbps"].item()], "numpy", [yardstick("numpy")], target)
