"""The pool of `--workers 0`, which runs every request in the calling process."""

from fecbench.registry import file_use
from fecbench.workers.handler import RequestHandler
from fecbench.workers.protocol import Reply, Request


class InlinePool:
    """A `Pool` for debuggers and profilers. It has no timeout, and a crash ends the process."""

    task_seconds = 0.2

    def __init__(self) -> None:
        file_use.start()
        self._handler = RequestHandler(beat=lambda first, frames: None)
        self._request: Request | None = None

    def has_room(self) -> bool:
        return self._request is None

    def submit(self, request: Request) -> None:
        self._request = request

    def collect(self, timeout: float) -> list[tuple[Request, Reply]]:
        request, self._request = self._request, None
        return [(request, self._handler.handle(request))] if request else []

    def close(self) -> None:
        self._request = None
