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
from fecbench.sampling.task import Recheck, Reply, Task
from fecbench.workers.dask.file_bundle import MODULES, FileBundle, redirected
from fecbench.workers.process import WorkerProcess

_IDLE_SECONDS = 300  # after which a run that never said goodbye is cleared away

_lock = threading.Lock()
_outposts: dict[str, "_Outpost"] = {}


class _Outpost:
    """One run's files and processes."""

    def __init__(self, cargo: FileBundle, scratch: str) -> None:
        self._temporary = tempfile.TemporaryDirectory(prefix="fecbench-", dir=scratch)
        self.folder = Path(self._temporary.name)
        cargo.unpack(self.folder)
        self.idle: list[WorkerProcess] = []
        self.busy: set[WorkerProcess] = set()
        self.timer = threading.Timer(0, lambda: None)

    def start(self, task: Task | Recheck) -> WorkerProcess:
        # Where the disk is shared, a plugin's helpers may need what lies beside them.
        homes = [str(p.path.parent) for p in task.factory.plugins if isinstance(p, PluginFile)]
        return WorkerProcess([*homes, str(self.folder / MODULES)])

    def close(self) -> None:
        self.timer.cancel()
        for worker in self.busy:
            worker.kill()
        for worker in self.idle:
            worker.close()
        self._temporary.cleanup()


def leave(run: str) -> None:
    with _lock:
        if outpost := _outposts.pop(run, None):
            outpost.close()


@contextlib.contextmanager
def _borrow(run: str, cargo: bytes, task: Task | Recheck) -> Iterator[tuple[WorkerProcess, Path]]:
    with _lock:
        if run not in _outposts:
            _outposts[run] = _Outpost(pickle.loads(cargo), get_worker().local_directory)
        outpost = _outposts[run]
        outpost.timer.cancel()
        outpost.busy.add(worker := outpost.idle.pop() if outpost.idle else outpost.start(task))
    try:
        yield worker, outpost.folder
    finally:
        with _lock:
            outpost.busy.remove(worker)
            if worker.alive:
                outpost.idle.append(worker)
            else:
                worker.close()
            if not outpost.busy:
                outpost.timer = threading.Timer(_IDLE_SECONDS, leave, [run])
                outpost.timer.daemon = True
                outpost.timer.start()


def perform(run: str, cargo: bytes, pickled_task: bytes) -> Reply:
    task: Task | Recheck = pickle.loads(pickled_task)
    with _borrow(run, cargo, task) as (worker, folder):
        worker.ask(replace(task, job=redirected(task.job, folder)))
        while not worker.has_answer():
            worker.connection.poll(0.2)
        return worker.answer()
