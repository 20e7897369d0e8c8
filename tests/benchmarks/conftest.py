"""Builds the yardsticks, and prints each speed beside its yardstick and target."""

import functools
import re
import shutil
import subprocess
import time

import numpy as np
import pytest

from fecbench.simulation.machine import machine
from reference import FOLDER

_BUILD = {"ct": ["-O3", "-march=native"], "itpp": ["-O2", "-litpp"]}
_SPEEDS = pytest.StashKey[list]()


@pytest.fixture(scope="session")
def yardstick(tmp_path_factory):
    """Runs a yardstick, and returns its Mb/s, or else the reason why there is none."""
    folder = tmp_path_factory.mktemp("yardsticks")

    @functools.cache
    def obstacle(name):
        source = FOLDER / "yardsticks" / f"{name}.cpp"
        if not source.exists():
            return "no yardstick: set FECBENCH_SHARED"
        if not shutil.which("c++"):
            return "no yardstick: install a C++ compiler"
        built = subprocess.run(
            ["c++", source, "-o", folder / name, *_BUILD[name]], capture_output=True
        )
        return (
            f"no yardstick: {name}.cpp does not build (libitpp-dev?)" if built.returncode else None
        )

    def run(name, *arguments):
        if name == "numpy":
            began = time.perf_counter()
            for _ in range(100):
                np.random.default_rng(1).standard_normal(10**5, np.float32)
            return 10 / (time.perf_counter() - began)
        if reason := obstacle(name):
            return reason
        text = subprocess.check_output([folder / name, *map(str, arguments)], text=True)
        return float(re.search(r"([\d.e+-]+)( Mb/s)?\s*$", text)[1])

    return run


@pytest.fixture
def record(request, benchmark):
    """Notes the Mb/s of each round, and its ratio to a yardstick's in the same round."""

    def note(speeds, ratios=(), remark="", target=None):
        benchmark.extra_info["mbps"] = speed = np.median(speeds)
        if len(ratios):
            benchmark.extra_info["ratio"] = ratio = np.median(ratios)
            remark = f"{ratio:5.3g} ({min(ratios):.3g} to {max(ratios):.3g}) x {remark}"
            if target:
                remark += f"; target {target:.3g}, {'met' if ratio >= target else 'not met'}"
        line = f"{request.node.callspec.id:<30}{speed:8.3g} Mb/s  {remark}"
        request.config.stash.setdefault(_SPEEDS, []).append(line)

    return note


@pytest.fixture
def compare(record):
    """Notes speeds beside the yardstick's results, which may be reasons why there are none."""

    def note(speeds, name, theirs, target):
        if not theirs or isinstance(theirs[0], str):
            record(speeds, remark="".join(theirs[:1]))
        else:
            record(speeds, np.divide(speeds, theirs), f"{name} at {np.median(theirs):.3g}", target)

    return note


@pytest.fixture
def race(benchmark, yardstick, compare):
    """Times a decoder and its yardstick in turn, so that a change of pace hits both."""

    def run(codec, bits, llr, against=(), target=None, rounds=5):
        theirs = []

        def warm_up():
            if against:
                theirs.append(yardstick(*against))
            codec.decode(llr[:1])

        out = benchmark.pedantic(codec.decode, (llr,), setup=warm_up, rounds=rounds)
        assert np.mean((getattr(out, "bits", out) != bits).any(axis=1)) < 0.01, "fast but wrong"
        if benchmark.enabled:
            speeds = bits.size / np.array(benchmark.stats.stats.data) / 1e6
            compare(speeds, "".join(against[:1]), theirs, target)

    return run


@pytest.hookimpl(wrapper=True)
def pytest_terminal_summary(terminalreporter, config):
    yield  # pytest-benchmark's own table comes first
    if lines := config.stash.get(_SPEEDS, None):
        terminalreporter.section(f"message bits a second, one core: {machine()}")
        terminalreporter.write("\n".join(lines) + "\n")
