"""Worker processes on this machine."""

import os
import signal
import threading
import time
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from typing import Any, Generic, TypeVar

import loky

from fecbench.simulation.frames import Failure, Job, Scores, simulate

_THREAD_POOLS = ("OMP", "OPENBLAS", "MKL", "BLIS", "NUMBA", "NUMEXPR")
_ENVIRONMENT = {
    # A worker has one core, whatever the libraries under a codec would like.
    **{f"{library}_NUM_THREADS": "1" for library in _THREAD_POOLS},
    "VECLIB_MAXIMUM_THREADS": "1",
    # Left alone, glibc returns each batch's arrays to the system, and the page faults for the next
    # batch are timed as decoding.
    "MALLOC_MMAP_THRESHOLD_": str(32 << 20),
    "MALLOC_TRIM_THRESHOLD_": str(256 << 20),
}

Tag = TypeVar("Tag")


def cores() -> int:
    """The cores that this process may use, within any limit of its container."""
    return int(loky.cpu_count())


def _die_with(parent: int) -> None:
    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


class Workers(Generic[Tag]):
    """Each worker is a pool of one, so that a codec that crashes takes no other task with it."""

    def __init__(self, count: int) -> None:
        self._count = count
        self._idle: list[Any] = []
        self._busy: dict[Future[Scores | Failure], tuple[Any, Tag]] = {}

    def has_room(self) -> bool:
        return len(self._busy) < self._count

    def submit(self, tag: Tag, job: Job, start: int, stop: int) -> None:
        if not self._idle:
            self._idle.append(
                loky.ProcessPoolExecutor(
                    1, initializer=_die_with, initargs=(os.getpid(),), env=_ENVIRONMENT
                )
            )
        # A new process inherits the blocked signal, so Ctrl-C reaches this one alone.
        before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
        try:
            future = self._idle[-1].submit(simulate, job, start, stop)
            self._busy[future] = self._idle.pop(), tag
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, before)

    def collect(self, timeout: float) -> list[tuple[Tag, Scores | Failure]]:
        """Wait for a task to finish, and return all that have."""
        results: list[tuple[Tag, Scores | Failure]] = []
        for future in wait(self._busy, timeout, FIRST_COMPLETED).done:
            pool, tag = self._busy.pop(future)
            try:
                results.append((tag, future.result()))
                self._idle.append(pool)
            except BrokenExecutor:
                results.append((tag, Failure("its worker died: a crash, or out of memory")))
                pool.shutdown(kill_workers=True)
        return results

    def close(self) -> None:
        for pool in [*self._idle, *(pool for pool, _ in self._busy.values())]:
            pool.shutdown(kill_workers=True)
