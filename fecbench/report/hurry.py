"""A time limit on drawing, for the report that follows Ctrl-C."""

import contextlib
import math
import signal
import threading
from collections.abc import Iterator


class Overdue(BaseException):
    """Not an `Exception`, which the libraries that it passes through might swallow."""


def _ring(*_: object) -> None:
    raise Overdue


@contextlib.contextmanager
def time_limit(seconds: float) -> Iterator[None]:
    """Raises `Overdue` within the block, unless the process needs its one alarm elsewhere."""
    if seconds <= 0:
        raise Overdue
    in_main_thread = threading.current_thread() is threading.main_thread()
    if math.isinf(seconds) or not in_main_thread or signal.getitimer(signal.ITIMER_REAL)[0]:
        yield
        return
    before = signal.signal(signal.SIGALRM, _ring)
    try:
        signal.setitimer(signal.ITIMER_REAL, seconds)
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, before)
