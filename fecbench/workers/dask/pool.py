"""The pool of workers on a Dask cluster: the main process's end of the connection."""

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
from fecbench.sampling.fingerprint import Fingerprint
from fecbench.workers.dask.file_bundle import FileBundle
from fecbench.workers.protocol import Reply, Request, WorkerLost

_CONNECT_SECONDS = 10
_RECOUNT_SECONDS = 2
_DISCONNECT_SECONDS = 0.5
# An adaptive cluster grows only while each thread has over 5 s of work waiting.
_TASKS_A_THREAD = 8
_NOISY_LOGGERS = ("distributed", "distributed.client")

_notices = logging.getLogger("fecbench")


def _remote_function(name: str) -> Callable[..., Any]:
    """Wrap a function of `remote`, so that a scheduler can pass it on without having fecbench."""

    def call(*arguments: object) -> Any:
        from importlib import import_module

        return getattr(import_module("fecbench.workers.dask.remote"), name)(*arguments)

    call.__name__ = f"fecbench_{name}"
    return call


class DaskPool:
    """A `Pool` of as many workers as the cluster has threads, or at most `max_workers`."""

    task_seconds = 1.0

    def __init__(self, address: str, max_workers: int | None) -> None:
        try:
            import distributed
        except ImportError:
            remedy = "install fecbench with its extra, as in: pip install '.[cluster]'"
            raise InputError(f"a scheduler needs dask.distributed; {remedy}") from None
        if not address.strip():
            raise InputError("the scheduler's address is empty; write it as tcp://HOST:8786")
        self._address, self._max_workers = address, max_workers
        self._log_levels = {name: logging.getLogger(name).level for name in _NOISY_LOGGERS}
        self._running: dict[Any, Request] = {}
        self._finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._threads: int | None = None
        self._counted_at = 0.0
        self._session, self._bundle = "", None
        self._closed = False
        try:
            self._client = distributed.Client(
                address.strip(), timeout=_CONNECT_SECONDS, set_as_default=False
            )
        except (OSError, ValueError, RuntimeError) as error:
            cause = str(error).partition("\n")[0]
            remedy = "start one with `dask scheduler`, and give its address as tcp://HOST:8786"
            raise InputError(f"no scheduler answers at {address}: {cause}; {remedy}") from None
        for name in _NOISY_LOGGERS:  # we report what matters, without tracebacks
            logging.getLogger(name).setLevel(logging.CRITICAL)

    def upload(self, fingerprints: Iterable[Fingerprint]) -> None:
        """Send the plugins' files, as a task that is repeated if every worker with them dies."""
        bundle = FileBundle.pack(fingerprints)
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            self._session, self._bundle = bundle.session, self._send(bytes, pickle.dumps(bundle))

    def _scheduler_lost(self) -> InputError:
        return InputError(
            f"lost the scheduler at {self._address}; the counts are saved: run again to carry on"
        )

    def _send(self, function: Callable[..., Any], *arguments: object) -> Any:
        try:
            return self._client.submit(function, *arguments, pure=False)
        except Exception as error:
            raise self._scheduler_lost() from error

    def _thread_count(self) -> int:
        if time.monotonic() - self._counted_at > _RECOUNT_SECONDS:
            try:
                threads = sum(self._client.nthreads().values())
            except Exception as error:
                raise self._scheduler_lost() from error
            if not threads and self._threads != 0:
                _notices.warning("Waiting for a worker to join %s.", self._address)
            self._threads, self._counted_at = threads, time.monotonic()
        return self._threads or 0

    def has_room(self) -> bool:
        room = _TASKS_A_THREAD * max(self._thread_count(), 1)
        return len(self._running) < min(room, self._max_workers or room)

    def submit(self, request: Request) -> None:
        future = self._send(
            _remote_function("run_request"), self._session, self._bundle, pickle.dumps(request)
        )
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
                raise self._scheduler_lost() from error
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

    def _disconnect(self) -> None:
        with contextlib.suppress(Exception, CancelledError):
            self._client.cancel(list(self._running))
            self._client.run(_remote_function("close_session"), self._session, on_error="ignore")
        with contextlib.suppress(Exception, CancelledError):
            self._client.close()
        for name, level in self._log_levels.items():
            logging.getLogger(name).setLevel(level)

    def close(self) -> None:
        """Disconnect, without letting a cluster that does not answer hold up the report."""
        if not self._closed:
            self._closed = True
            thread = threading.Thread(target=self._disconnect, daemon=True)
            thread.start()
            thread.join(_DISCONNECT_SECONDS)
