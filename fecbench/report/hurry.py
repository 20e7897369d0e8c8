"""A time limit on drawing, for the report that follows Ctrl-C."""

import contextlib
import math
import signal
import sys
import threading
from collections.abc import Iterator

_AGAIN_SECONDS = 0.05


class Overdue(BaseException):
    """Not an `Exception`, which the libraries that it passes through might swallow."""


@contextlib.contextmanager
def time_limit(seconds: float) -> Iterator[None]:
    """Raises `Overdue` within the block, unless the process needs its one alarm elsewhere.

    The alarm may ring anywhere: in a finaliser, which drops what it raises, or in an import or
    in native code, which turn it into another error.
    """
    if seconds <= 0:
        raise Overdue
    in_main_thread = threading.current_thread() is threading.main_thread()
    if math.isinf(seconds) or not in_main_thread or signal.getitimer(signal.ITIMER_REAL)[0]:
        yield
        return
    rung, hook = False, sys.unraisablehook

    def ring(*_: object) -> None:
        nonlocal rung
        rung = True
        raise Overdue

    def dropped(event: "sys.UnraisableHookArgs") -> None:
        if event.exc_type is Overdue:
            signal.setitimer(signal.ITIMER_REAL, _AGAIN_SECONDS)
        elif not rung:
            hook(event)

    before, sys.unraisablehook = signal.signal(signal.SIGALRM, ring), dropped
    try:
        signal.setitimer(signal.ITIMER_REAL, seconds)
        yield
    except Exception as error:
        if rung:
            raise Overdue from error
        raise
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, before)
        sys.unraisablehook = hook
