"""What runs in a Dask worker. It hands tasks to worker processes like those of a local run, so a
codec meets the same environment, and can neither crash nor hang the cluster."""

import contextlib
import pickle
import tempfile
import threading
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from distributed import get_worker

from fecbench.registry import PluginFile
from fecbench.sampling.task import Recheck, Task
from fecbench.workers.dask.file_bundle import MODULES, FileBundle, with_local_paths
from fecbench.workers.process import WorkerProcess
from fecbench.workers.protocol import Reply

_IDLE_SECONDS = 300  # after which a session that was never closed is removed

_lock = threading.Lock()
_sessions: dict[str, "_RemoteSession"] = {}


class _RemoteSession:
    """The files and the worker processes of one run, in one Dask worker."""

    def __init__(self, bundle: FileBundle, scratch: str) -> None:
        self._temporary = tempfile.TemporaryDirectory(prefix="fecbench-", dir=scratch)
        self.folder = Path(self._temporary.name)
        bundle.unpack(self.folder)
        self.idle: list[WorkerProcess] = []
        self.busy: set[WorkerProcess] = set()
        self.timer = threading.Timer(0, lambda: None)

    def start(self, task: Task | Recheck) -> WorkerProcess:
        # Where the disk is shared, a plugin's helpers may need what lies beside them.
        folders = [str(p.path.parent) for p in task.factory.plugins if isinstance(p, PluginFile)]
        return WorkerProcess([*folders, str(self.folder / MODULES)])

    def close(self) -> None:
        self.timer.cancel()
        for worker in self.busy:
            worker.kill()
        for worker in self.idle:
            worker.close()
        self._temporary.cleanup()


def close_session(session_id: str) -> None:
    """End the processes of a run, and remove its files."""
    with _lock:
        if session := _sessions.pop(session_id, None):
            session.close()


@contextlib.contextmanager
def _checkout_worker(
    session_id: str, bundle: bytes, task: Task | Recheck
) -> Iterator[tuple[WorkerProcess, Path]]:
    with _lock:
        if session_id not in _sessions:
            _sessions[session_id] = _RemoteSession(
                pickle.loads(bundle), get_worker().local_directory
            )
        session = _sessions[session_id]
        session.timer.cancel()
        session.busy.add(worker := session.idle.pop() if session.idle else session.start(task))
    try:
        yield worker, session.folder
    finally:
        with _lock:
            session.busy.remove(worker)
            if worker.alive:
                session.idle.append(worker)
            else:
                worker.close()
            if not session.busy:
                session.timer = threading.Timer(_IDLE_SECONDS, close_session, [session_id])
                session.timer.daemon = True
                session.timer.start()


def run_request(session_id: str, bundle: bytes, pickled_task: bytes) -> Reply:
    """Run a request in a worker process of this session, and return the reply."""
    task: Task | Recheck = pickle.loads(pickled_task)
    with _checkout_worker(session_id, bundle, task) as (worker, folder):
        worker.send(replace(task, point=with_local_paths(task.point, folder)))
        while not worker.has_reply():
            worker.connection.poll(0.2)
        return worker.receive()
