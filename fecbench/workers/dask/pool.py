"""Our end of the connection to a scheduler."""

import contextlib
import logging
import pickle
import queue
import threading
import time
import warnings
from collections.abc import Callable, Iterable
from concurrent.futures import CancelledError
from typing import Any

from fecbench._errors import InputError, describe
from fecbench.sampling.task import Fingerprint, Reply, Request, WorkerLost
from fecbench.workers.dask.file_bundle import FileBundle

_CONNECT_SECONDS = 10
_CENSUS_SECONDS = 2
_GOODBYE_SECONDS = 0.5
# An adaptive cluster grows only while each thread has over 5 s of work waiting.
_TASKS_A_THREAD = 8
_CHATTY = ("distributed", "distributed.client")

_notices = logging.getLogger("fecbench")


def _remotely(name: str) -> Callable[..., Any]:
    """A function of `outpost`, in a form that a scheduler can pass on without having fecbench."""

    def call(*arguments: object) -> Any:
        from importlib import import_module

        return getattr(import_module("fecbench.workers.dask.remote"), name)(*arguments)

    call.__name__ = f"fecbench_{name}"
    return call


class DaskPool:
    """A `Pool` of as many workers as the cluster has threads, or at most `most`."""

    task_seconds = 1.0

    def __init__(self, address: str, most: int | None) -> None:
        try:
            import distributed
        except ImportError:
            remedy = "install fecbench with its extra, as in: pip install '.[cluster]'"
            raise InputError(f"a scheduler needs dask.distributed; {remedy}") from None
        if not address.strip():
            raise InputError("the scheduler's address is empty; write it as tcp://HOST:8786")
        self._address, self._most = address, most
        self._levels = {name: logging.getLogger(name).level for name in _CHATTY}
        self._running: dict[Any, Request] = {}
        self._finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._threads: int | None = None
        self._counted = 0.0
        self._run, self._cargo = "", None
        self._closed = False
        try:
            self._client = distributed.Client(
                address.strip(), timeout=_CONNECT_SECONDS, set_as_default=False
            )
        except (OSError, ValueError, RuntimeError) as error:
            cause = str(error).partition("\n")[0]
            remedy = "start one with `dask scheduler`, and give its address as tcp://HOST:8786"
            raise InputError(f"no scheduler answers at {address}: {cause}; {remedy}") from None
        for name in _CHATTY:  # we report what matters, without tracebacks
            logging.getLogger(name).setLevel(logging.CRITICAL)

    def ship(self, fingerprints: Iterable[Fingerprint]) -> None:
        """As a task, which the scheduler can repeat if every worker that holds it dies."""
        cargo = FileBundle.pack(fingerprints)
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            self._run, self._cargo = cargo.run, self._send(bytes, pickle.dumps(cargo))

    def _gone(self) -> InputError:
        return InputError(
            f"lost the scheduler at {self._address}; the counts are saved: run again to carry on"
        )

    def _send(self, function: Callable[..., Any], *arguments: object) -> Any:
        try:
            return self._client.submit(function, *arguments, pure=False)
        except Exception as error:
            raise self._gone() from error

    def _census(self) -> int:
        if time.monotonic() - self._counted > _CENSUS_SECONDS:
            try:
                threads = sum(self._client.nthreads().values())
            except Exception as error:
                raise self._gone() from error
            if not threads and self._threads != 0:
                _notices.warning("Waiting for a worker to join %s.", self._address)
            self._threads, self._counted = threads, time.monotonic()
        return self._threads or 0

    def has_room(self) -> bool:
        room = _TASKS_A_THREAD * max(self._census(), 1)
        return len(self._running) < min(room, self._most or room)

    def submit(self, request: Request) -> None:
        future = self._send(_remotely("perform"), self._run, self._cargo, pickle.dumps(request))
        self._running[future] = request
        future.add_done_callback(self._finished.put)

    def _reply(self, future: Any) -> Reply:
        from distributed import KilledWorker

        try:
            reply: Reply = future.result()
        except KilledWorker:
            return WorkerLost("killed", "several Dask workers died while they had its frames")
        except (Exception, CancelledError) as error:
            if future.status != "error":
                raise self._gone() from error
            raise InputError(
                f"a worker of {self._address} cannot run fecbench ({describe(error)}); "
                "install the same build on every machine"
            ) from error
        return reply

    def collect(self, timeout: float) -> list[tuple[Request, Reply]]:
        try:
            future = self._finished.get(timeout=timeout)
        except queue.Empty:
            return []
        return [(self._running.pop(future), self._reply(future))]

    def _say_goodbye(self) -> None:
        with contextlib.suppress(Exception, CancelledError):
            self._client.cancel(list(self._running))
            self._client.run(_remotely("leave"), self._run, on_error="ignore")
        with contextlib.suppress(Exception, CancelledError):
            self._client.close()
        for name, level in self._levels.items():
            logging.getLogger(name).setLevel(level)

    def close(self) -> None:
        """A cluster that does not answer must not hold up the report."""
        if not self._closed:
            self._closed = True
            goodbye = threading.Thread(target=self._say_goodbye, daemon=True)
            goodbye.start()
            goodbye.join(_GOODBYE_SECONDS)
