"""Wherever the alarm rings, the drawing ends as overdue."""

import time

import pytest

from fecbench.report.hurry import Overdue, time_limit


class Slow:
    def __set_name__(self, owner, name):  # Python 3.11 wraps what this raises in a RuntimeError
        time.sleep(5)


class Lingering:
    def __del__(self):
        time.sleep(5)


def in_a_class_body():
    type("Owner", (), {"slow": Slow()})


def in_a_library_that_rewords_it():
    try:
        time.sleep(5)
    except BaseException:
        raise ImportError("initialization failed") from None


def in_a_finaliser():
    Lingering()
    time.sleep(5)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("draw", [in_a_class_body, in_a_library_that_rewords_it, in_a_finaliser])
def test_the_alarm_is_neither_lost_nor_disguised(draw):
    with pytest.raises(Overdue), time_limit(0.01):
        draw()


def test_an_error_before_the_alarm_stays_what_it_is():
    with pytest.raises(KeyError), time_limit(60):
        raise KeyError
