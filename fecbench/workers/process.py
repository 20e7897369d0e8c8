"""One worker process: starting it, waiting for its answer, and ending it."""

import contextlib
import os
import signal
import subprocess
import sys
import time
from collections.abc import Sequence
from multiprocessing import Pipe
from typing import Literal

from fecbench.sampling.task import Reply, Request, WorkerLost
from fecbench.workers.heartbeat import Heartbeat, new_memory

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
_BUILD_PATIENCE = 10  # times that for a frame
_LEAST_BUILD_SECONDS = 30  # it includes starting Python
_LONGEST_GAP_SECONDS = 1  # between two looks at a worker; any more, and we were suspended


def _death(status: int) -> tuple[Literal["crashed", "killed"], str]:
    if status >= 0:
        return "crashed", f"its worker died with exit status {status}"
    name = next((known.name for known in signal.Signals if known == -status), f"signal {-status}")
    if -status in (signal.SIGKILL, signal.SIGTERM):
        return "killed", f"its worker died of {name}, perhaps for lack of memory"
    return "crashed", f"its worker died of {name}"


class WorkerProcess:
    """It leads its own process group, which Ctrl-C does not reach, and cannot outlive us.

    Args:
        more_paths: Where it looks for modules, after the places where we do.
    """

    def __init__(self, more_paths: Sequence[str] = ()) -> None:
        paths = [str(path) or os.curdir for path in [*sys.path, *more_paths]]
        environment = os.environ | _ENVIRONMENT | {"PYTHONPATH": os.pathsep.join(paths)}
        with contextlib.ExitStack() as theirs, contextlib.ExitStack() as ours:
            self.connection, other_end = Pipe()
            ours.callback(self.connection.close)
            theirs.callback(other_end.close)
            watched, held = os.pipe()
            ours.callback(os.close, held)
            theirs.callback(os.close, watched)
            theirs.callback(os.close, memory := new_memory())
            self._beacon = ours.enter_context(contextlib.closing(Heartbeat(memory)))
            passed = other_end.fileno(), watched, memory
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", "fecbench.workers.main", *map(str, passed)],
                stdin=subprocess.DEVNULL,
                pass_fds=passed,
                env=environment,
                start_new_session=True,
            )
            self._resources = ours.pop_all()
        self.alive = True
        self._timeout = self._silence = self._looked = 0.0
        self._serial = 0

    def ask(self, request: Request) -> None:
        self._beacon.beat(0, 0)
        self._timeout, self._silence, self._looked = request.timeout, 0, time.monotonic()
        with contextlib.suppress(OSError):  # it has died, as `has_answer` will find
            self.connection.send(request)

    def has_answer(self) -> bool:
        """Whether `answer` would return at once. Call it several times a second."""
        now, (serial, _, frames) = time.monotonic(), self._beacon.read()
        gap = min(now - self._looked, _LONGEST_GAP_SECONDS)
        self._silence = self._silence + gap if serial == self._serial else 0
        self._serial, self._looked = serial, now
        ended = self._process.poll() is not None
        return ended or self.connection.poll() or self._silence > self._limit(frames)

    def _limit(self, frames: int) -> float:
        building = max(_BUILD_PATIENCE * self._timeout, _LEAST_BUILD_SECONDS)
        return self._timeout if frames else building

    def answer(self) -> Reply:
        """After `WorkerLost`, the process is gone."""
        try:
            if self.connection.poll():
                reply: Reply = self.connection.recv()
                return reply
        except (EOFError, OSError):
            with contextlib.suppress(subprocess.TimeoutExpired):
                self._process.wait(1)  # it closes its files a moment before it has a status
        status, (_, first, frames) = self._process.poll(), self._beacon.read()
        self.close()
        if status is not None:
            return WorkerLost(*_death(status), first, frames)
        cause = f"it hung: no answer in {self._limit(frames):g} s"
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
