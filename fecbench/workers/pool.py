"""What every pool of workers offers, and how to wait for its replies."""

from collections import deque
from collections.abc import Iterable, Iterator
from typing import Protocol

from fecbench.workers.protocol import Reply, Request


class Pool(Protocol):
    """Workers, wherever they are.

    Attributes:
        task_seconds: How long a task should take: long beside the cost of sending it, and short
            beside the work that a user can afford to repeat.
    """

    task_seconds: float

    def has_room(self) -> bool:
        """Return whether `submit` may be called."""

    def submit(self, request: Request) -> None:
        """Hand a request to a worker, without waiting for it."""

    def collect(self, timeout: float) -> list[tuple[Request, Reply]]:
        """Wait for a reply, and return all that have come, each with its request."""

    def close(self) -> None:
        """End the workers. It may be called again."""


def ask_all(pool: Pool, requests: Iterable[Request]) -> Iterator[tuple[Request, Reply]]:
    """Send requests to a pool that has no other work, and yield each with its reply, in order."""
    unread = deque(requests)
    unsent, replies = deque(unread), dict[Request, Reply]()
    while unread:
        while unsent and pool.has_room():
            pool.submit(unsent.popleft())
        replies |= dict(pool.collect(timeout=0.25))
        while unread and unread[0] in replies:
            request = unread.popleft()
            yield request, replies[request]


def ask(pool: Pool, request: Request) -> Reply:
    """Send one request to a pool that has no other work, and wait for the reply."""
    return next(ask_all(pool, [request]))[1]
