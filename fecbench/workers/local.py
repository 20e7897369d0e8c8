"""The pool of worker processes on this machine."""

from multiprocessing.connection import wait

from fecbench._errors import InputError
from fecbench.registry import Factory
from fecbench.workers.process import WorkerProcess
from fecbench.workers.protocol import Reply, Request


class LocalPool:
    """A `Pool` whose processes start when needed. One that dies takes no other task with it."""

    task_seconds = 0.2

    def __init__(self, count: int) -> None:
        self._count = count
        self._built: dict[WorkerProcess, set[Factory | None]] = {}
        self._busy: dict[WorkerProcess, Request] = {}

    def has_room(self) -> bool:
        return len(self._busy) < self._count

    def submit(self, request: Request) -> None:
        """Hand the request to an idle worker, if possible one that has built its codec."""
        if idle := [worker for worker in self._built if worker not in self._busy]:
            worker = max(idle, key=lambda worker: request.factory in self._built[worker])
        else:
            try:
                worker = WorkerProcess()
            except OSError as error:
                raise InputError(f"cannot start a worker: {error.strerror}; use fewer") from None
        self._built.setdefault(worker, set()).add(request.factory)
        self._busy[worker] = request
        worker.send(request)

    def collect(self, timeout: float) -> list[tuple[Request, Reply]]:
        wait([worker.connection for worker in self._busy], timeout)
        replies = []
        for worker in [worker for worker in self._busy if worker.has_reply()]:
            replies.append((self._busy.pop(worker), worker.receive()))
            if not worker.alive:
                del self._built[worker]
        return replies

    def close(self) -> None:
        for worker in self._built:
            worker.kill()
        for worker in self._built:
            worker.close()
        self._built.clear()
        self._busy.clear()
