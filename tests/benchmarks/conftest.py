"""Fixtures that time our code beside a baseline, and print the speeds and targets at the end."""

import numpy as np
import pytest

from baselines import Baselines
from fecbench.sampling.host import machine

_SPEEDS = pytest.StashKey[list]()
_RUNS = pytest.StashKey[list]()


@pytest.fixture(scope="session")
def baseline(tmp_path_factory):
    return Baselines(tmp_path_factory.mktemp("baselines"))


@pytest.fixture
def record(request, benchmark):
    """Record the Mb/s of each round, and its ratio to a baseline's in the same round."""

    def note(speeds, ratios=(), remark="", target=None):
        benchmark.extra_info["mbps"] = speed = np.median(speeds)
        if len(ratios):
            benchmark.extra_info["ratio"] = ratio = np.median(ratios)
            remark = f"{ratio:5.3g} ({min(ratios):.3g} to {max(ratios):.3g}) x {remark}"
            if target:
                remark += f"; target {target:.3g}, {'met' if ratio >= target else 'not met'}"
        line = f"{request.node.callspec.id:<36}{speed:8.3g} Mb/s  {remark}"
        request.config.stash.setdefault(_SPEEDS, []).append(line)

    return note


@pytest.fixture
def note(request):
    """Record measurements of a whole run, with the least or the most that is their target."""

    def add(values, unit, least=None, most=None):
        median, target = np.median(values), ""
        if least or most:
            met = median >= least if least else median <= most
            target = f"; target {least or most:g}, {'met' if met else 'not met'}"
        figure = f"{median:8.3g} ({min(values):.3g} to {max(values):.3g}) {unit}{target}"
        name = request.node.callspec.id if hasattr(request.node, "callspec") else request.node.name
        request.config.stash.setdefault(_RUNS, []).append(f"{name:<36}{figure}")

    return add


@pytest.fixture
def compare(record):
    """Record speeds beside a baseline's speeds, or beside the reason why it did not run."""

    def note(speeds, name, theirs, target):
        if not theirs or isinstance(theirs[0], str):
            record(speeds, remark="".join(theirs[:1]))
        else:
            record(speeds, np.divide(speeds, theirs), f"{name} at {np.median(theirs):.3g}", target)

    return note


@pytest.fixture
def benchmark_against(benchmark, baseline, compare):
    """Time a decoder and its baselines in turn, so that a change in load affects them alike."""

    def run(codec, bits, llr, against=(), target=None, rounds=5, others=(), repeats=1):
        """The target is a ratio to the baseline `against`. `others` maps labels to baselines."""
        baselines = ({against[0]: against} if against else {}) | dict(others)
        theirs = {label: [] for label in baselines}

        def warm_up():
            for label, arguments in baselines.items():
                theirs[label].append(baseline(*arguments))
            codec.decode(llr[:1])

        def decode():
            for _ in range(repeats):
                out = codec.decode(llr)
            return out

        out = benchmark.pedantic(decode, setup=warm_up, rounds=rounds)
        assert np.mean((getattr(out, "bits", out) != bits).any(axis=1)) < 0.01, "fast but wrong"
        if benchmark.enabled:
            speeds = repeats * bits.size / np.array(benchmark.stats.stats.data) / 1e6
            for label, results in (theirs or {"": []}).items():
                compare(speeds, label, results, target if label in against[:1] else None)

    return run


@pytest.hookimpl(wrapper=True)
def pytest_terminal_summary(terminalreporter, config):
    yield  # pytest-benchmark's own table comes first
    for key, heading in [(_SPEEDS, "message bits a second, one core"), (_RUNS, "whole runs")]:
        if lines := config.stash.get(key, None):
            terminalreporter.section(f"{heading}: {machine()}")
            terminalreporter.write("\n".join(lines) + "\n")
