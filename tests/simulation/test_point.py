from types import SimpleNamespace

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from fecbench.results.records import Measurement, Timing
from fecbench.simulation.frames import Failure, Scores
from fecbench.simulation.point import Point
from fecbench.suite import Stop


def point(least=1, measurement=None, **limits):
    plan = SimpleNamespace(stop=Stop(**limits), least_frames=least)
    return Point(plan, measurement or Measurement())


def scores(errors, seconds=0.001, machine="here"):
    return Scores(
        np.array(errors), None, None, Timing(len(errors), 1, seconds, 0, seconds), machine
    )


@given(st.randoms(), st.integers(1, 60), st.integers(1, 9), st.integers(1, 8))
def test_counts_do_not_depend_on_the_order_or_size_of_tasks(random, limit, least, workers):
    errors = np.random.default_rng(1).choice([0, 0, 0, 0, 0, 3, 8], 150)
    under_test, running = point(least, frame_errors=limit, max_frames=150), []
    while not under_test.stop:
        while len(running) < workers and under_test.wants_work():
            running.append(under_test.issue())
        start, stop = running.pop(random.randrange(len(running)))
        under_test.accept(start, scores(errors[start:stop], random.uniform(1e-4, 0.3)))
    counted = errors[: np.searchsorted(np.cumsum(errors > 0), limit) + 1]
    counts = under_test.measurement.counts
    assert (counts.frames, counts.bit_errors) == (len(counted), counted.sum())
    assert (counts.squared_errors, counts.worst_frame) == ((counted**2).sum(), counted.max())


def test_a_failure_beyond_the_last_frame_that_counts_is_no_failure():
    under_test = point(frame_errors=1)
    (first, _), (second, _) = under_test.issue(), under_test.issue()
    under_test.accept(second, Failure("too late to matter"))
    under_test.accept(first, scores([2]))
    assert under_test.stop == "frame_errors"


def test_times_from_two_machines_are_not_pooled():
    under_test = point()
    under_test.accept(under_test.issue()[0], scores([0], seconds=5, machine="old"))
    under_test.accept(under_test.issue()[0], scores([0], seconds=1, machine="new"))
    found = under_test.measurement
    assert (found.counts.frames, found.timing.decode_seconds, found.spent_seconds) == (2, 1, 6)
