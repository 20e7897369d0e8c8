"""The time left, for points whose pace is known exactly."""

import math
from types import SimpleNamespace

import pytest

from fecbench.cli.time_left import TimeEstimator
from fecbench.config.schema import StopRule
from fecbench.results.records import Counts, Measurement
from fecbench.simulation.point import PointState


def point(seconds=0, errors=0, limit=60, running=0):
    spec = SimpleNamespace(codec_info=SimpleNamespace(n=1, preferred_batch=1))
    measurement = Measurement(Counts(errors, errors), spent_seconds=seconds)
    made = PointState(None, spec, StopRule(max_seconds=limit), measurement, task_seconds=0.2)
    made.running = running
    return made


@pytest.mark.parametrize(
    ("points", "seconds"),
    [
        ([point(), point()], None),
        ([point(10, 100)], 0),
        ([point(5, 25)], 15),  # a quarter of the errors
        ([point(5, 1)], 55),  # the time limit comes first
        ([point(5, 25, running=1), point(5, 1, running=1)], 35),  # on two workers
        ([point(30, 100), point(), point(limit=10)], 30 + 10),  # like the first, within limits
        ([point(60, 20), point(limit=math.inf)], 300),
    ],
)
def test_seconds_left(points, seconds):
    assert TimeEstimator().seconds_left(points) == pytest.approx(seconds)
