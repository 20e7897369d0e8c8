"""Whether native code heeds a signal."""

import signal
import time

import pytest


def assert_a_signal_ends(decode, frames):
    """For frames that would take minutes if they were left alone."""

    def give_up(*_):
        raise TimeoutError

    before, began = signal.signal(signal.SIGALRM, give_up), time.monotonic()
    try:
        signal.setitimer(signal.ITIMER_REAL, 0.1)
        with pytest.raises(TimeoutError):
            decode(frames)
    finally:
        signal.signal(signal.SIGALRM, before)
    assert time.monotonic() - began < 10
