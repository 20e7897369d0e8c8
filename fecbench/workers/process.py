"""One worker process: starting it, waiting for its reply, and ending it."""

import contextlib
import os
import signal
import subprocess
import sys
import time
from collections.abc import Sequence
from multiprocessing import Pipe
from typing import Literal

from fecbench.workers.heartbeat import Heartbeat, new_memory
from fecbench.workers.protocol import Reply, Request, WorkerLost

_THREAD_POOLS = ("OMP", "OPENBLAS", "MKL", "BLIS", "NUMBA", "NUMEXPR", "RAYON")
_ENVIRONMENT = {
    # A worker has one core, whatever the libraries under a codec would like.
    **{f"{library}_NUM_THREADS": "1" for library in _THREAD_POOLS},
    "VECLIB_MAXIMUM_THREADS": "1",
    # Left alone, glibc returns each batch's arrays to the system, and the page faults for the next
    # batch are timed as decoding.
    "MALLOC_MMAP_THRESHOLD_": str(32 << 20),
    "MALLOC_TRIM_THRESHOLD_": str(256 << 20),
}
_BUILD_TIMEOUT_FACTOR = 10  # a constructor gets this many times the timeout of a frame
_LEAST_BUILD_SECONDS = 30  # it includes starting Python
_LONGEST_GAP_SECONDS = 1  # between two polls; a longer gap means that we were suspended


def _cause_of_death(status: int) -> tuple[Literal["crashed", "killed"], str]:
    if status >= 0:
        return "crashed", f"its worker died with exit status {status}"
    name = next((known.name for known in signal.Signals if known == -status), f"signal {-status}")
    if -status in (signal.SIGKILL, signal.SIGTERM):
        return "killed", f"its worker died of {name}, perhaps for lack of memory"
    return "crashed", f"its worker died of {name}"


class WorkerProcess:
    """A worker in a process group of its own. Ctrl-C does not reach it, and it ends when we do.

    Args:
        more_paths: Where it looks for modules, after the places where we do.
    """

    def __init__(self, more_paths: Sequence[str] = ()) -> None:
        paths = [str(path) or os.curdir for path in [*sys.path, *more_paths]]
        environment = os.environ | _ENVIRONMENT | {"PYTHONPATH": os.pathsep.join(paths)}
        with contextlib.ExitStack() as for_worker, contextlib.ExitStack() as for_us:
            self.connection, other_end = Pipe()
            for_us.callback(self.connection.close)
            for_worker.callback(other_end.close)
            parent_pipe, our_end = os.pipe()
            for_us.callback(os.close, our_end)
            for_worker.callback(os.close, parent_pipe)
            for_worker.callback(os.close, memory := new_memory())
            self._heartbeat = for_us.enter_context(contextlib.closing(Heartbeat(memory)))
            passed = other_end.fileno(), parent_pipe, memory
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", "fecbench.workers.main", *map(str, passed)],
                stdin=subprocess.DEVNULL,
                pass_fds=passed,
                env=environment,
                start_new_session=True,
            )
            self._resources = for_us.pop_all()
        self.alive = True
        self._timeout = self._silent_seconds = self._last_poll = 0.0
        self._serial = 0

    def send(self, request: Request) -> None:
        self._heartbeat.beat(0, 0)
        self._timeout, self._silent_seconds, self._last_poll = request.timeout, 0, time.monotonic()
        with contextlib.suppress(OSError):  # it has died, as `has_reply` will find
            self.connection.send(request)

    def has_reply(self) -> bool:
        """Return whether `receive` would return at once. Call it several times a second."""
        now, (serial, _, frames) = time.monotonic(), self._heartbeat.read()
        gap = min(now - self._last_poll, _LONGEST_GAP_SECONDS)
        self._silent_seconds = self._silent_seconds + gap if serial == self._serial else 0
        self._serial, self._last_poll = serial, now
        ended = self._process.poll() is not None
        return ended or self.connection.poll() or self._silent_seconds > self._time_limit(frames)

    def _time_limit(self, frames: int) -> float:
        building = max(_BUILD_TIMEOUT_FACTOR * self._timeout, _LEAST_BUILD_SECONDS)
        return self._timeout if frames else building

    def receive(self) -> Reply:
        """Return the reply to the latest request. After `WorkerLost`, the process is gone."""
        try:
            if self.connection.poll():
                reply: Reply = self.connection.recv()
                return reply
        except (EOFError, OSError):
            with contextlib.suppress(subprocess.TimeoutExpired):
                self._process.wait(1)  # it closes its files a moment before it has a status
        status, (_, first, frames) = self._process.poll(), self._heartbeat.read()
        self.close()
        if status is not None:
            return WorkerLost(*_cause_of_death(status), first, frames)
        cause = f"it hung: no answer in {self._time_limit(frames):g} s"
        return WorkerLost(
            "hung", f"{cause} (if it is only slow, raise --hang-seconds)", first, frames
        )

    def kill(self) -> None:
        if self.alive:
            self.alive = False
            with contextlib.suppress(ProcessLookupError, PermissionError):
                os.killpg(self._process.pid, signal.SIGKILL)

    def close(self) -> None:
        self.kill()
        self._process.wait()
        self._resources.close()
