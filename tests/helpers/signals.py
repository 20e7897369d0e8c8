"""Checks that native code stops when a signal handler raises."""

import signal
import time

import pytest


def assert_a_signal_ends(decode, frames):
    """Assert that a signal interrupts `decode(frames)`, which would otherwise take minutes."""

    def give_up(*_):
        raise TimeoutError

    before, began = signal.signal(signal.SIGALRM, give_up), time.monotonic()
    try:
        signal.setitimer(signal.ITIMER_REAL, 0.1)
        with pytest.raises(TimeoutError):
            decode(frames)
    finally:
        # If `decode` returned early, the alarm is still set, and would kill the process.
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, before)
    assert time.monotonic() - began < 10
