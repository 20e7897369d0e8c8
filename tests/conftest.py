import os

# As in a worker: threads of numpy's BLAS only slow down tests that run side by side.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import pytest
from hypothesis import settings

from fecbench.support import instruction_set

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")


@pytest.fixture
def on_every_instruction_set(monkeypatch):
    """Calls a function under each instruction set that this machine has, and lists the results."""
    names = ["baseline", "avx2", "avx512"]
    names = names[: names.index(instruction_set()) + 1]
    if len(names) == 1:
        pytest.skip("this machine has only one instruction set")

    def call(function):
        results = []
        for name in names:
            monkeypatch.setenv("FECBENCH_ISA", name)
            results.append(function())
        return results

    return call


@pytest.fixture
def no_figures(monkeypatch):
    """For tests of what is counted: drawing would take most of their time."""
    monkeypatch.setattr("fecbench.report.charts.KINDS", {})


@pytest.fixture
def fake_clock(monkeypatch):
    """Makes time pass only in `sleep`, and by a microsecond a reading. Use it with `workers=0`."""
    now = 0.0

    def sleep(seconds):
        nonlocal now
        now += float(seconds)

    def read():
        sleep(1e-6)
        return now

    monkeypatch.setattr("time.sleep", sleep)
    monkeypatch.setattr("time.perf_counter", read)
    monkeypatch.setattr("time.process_time", lambda: 0.0)
