"""Worker processes on this machine."""

from multiprocessing.connection import wait
from typing import Protocol

from fecbench._errors import InputError
from fecbench.registry import Factory
from fecbench.sampling.task import Reply, Request
from fecbench.workers.process import WorkerProcess


class Pool(Protocol):
    """Workers, wherever they are."""

    task_seconds: float  # long beside the cost of a task, short beside what a user may lose

    def has_room(self) -> bool: ...

    def submit(self, request: Request) -> None: ...

    def collect(self, timeout: float) -> list[tuple[Request, Reply]]:
        """Wait for an answer, and return all that have come."""

    def close(self) -> None: ...


class LocalPool:
    """Processes start when they are needed, and one that is lost takes no other task with it."""

    task_seconds = 0.2

    def __init__(self, count: int) -> None:
        self._count = count
        self._built: dict[WorkerProcess, set[Factory | None]] = {}
        self._busy: dict[WorkerProcess, Request] = {}

    def has_room(self) -> bool:
        return len(self._busy) < self._count

    def submit(self, request: Request) -> None:
        if idle := [worker for worker in self._built if worker not in self._busy]:
            worker = max(idle, key=lambda worker: request.factory in self._built[worker])
        else:
            try:
                worker = WorkerProcess()
            except OSError as error:
                raise InputError(f"cannot start a worker: {error.strerror}; use fewer") from None
        self._built.setdefault(worker, set()).add(request.factory)
        self._busy[worker] = request
        worker.ask(request)

    def collect(self, timeout: float) -> list[tuple[Request, Reply]]:
        wait([worker.connection for worker in self._busy], timeout)
        answers = []
        for worker in [worker for worker in self._busy if worker.has_answer()]:
            answers.append((self._busy.pop(worker), worker.answer()))
            if not worker.alive:
                del self._built[worker]
        return answers

    def close(self) -> None:
        for worker in self._built:
            worker.kill()
        for worker in self._built:
            worker.close()
        self._built.clear()
        self._busy.clear()
