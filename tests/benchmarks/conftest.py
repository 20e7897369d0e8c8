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
def record(request, benchmark, yardstick):
    """Notes the Mb/s of the benchmark just run, and times its yardstick."""

    def note(speed, against=None, target=None):
        benchmark.extra_info["mbps"] = speed
        remark = yardstick(*against) if against else ""
        if not isinstance(remark, str):
            verdict = "met" if speed / remark >= target else "not met"
            remark = (
                f"{speed / remark:5.1f} x {against[0]} at {remark:.3g}; target {target}, {verdict}"
            )
        line = f"{request.node.callspec.id:<34}{speed:8.3g} Mb/s  {remark}"
        request.config.stash.setdefault(_SPEEDS, []).append(line)

    return note


@pytest.hookimpl(wrapper=True)
def pytest_terminal_summary(terminalreporter, config):
    yield  # pytest-benchmark's own table comes first
    if lines := config.stash.get(_SPEEDS, None):
        terminalreporter.section(f"message bits a second, one core: {machine()}")
        terminalreporter.write("\n".join(lines) + "\n")
