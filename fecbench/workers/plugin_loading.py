"""Learns what plugins there are from a worker, so that none can take this process down."""

import warnings
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from fecbench.registry import Plugin, PluginFile
from fecbench.sampling.task import LoadPlugins, Messages, Reply, Request, WorkerLost
from fecbench.workers.pool import Pool


def ask_all(pool: Pool, requests: Iterable[Request]) -> Iterator[tuple[Request, Reply]]:
    """Send requests to a pool that has no other work, and yield each with its reply, in order."""
    unread = deque(requests)
    unsent, replies = deque(unread), dict[Request, Reply]()
    while unread:
        while unsent and pool.has_room():
            pool.submit(unsent.popleft())
        replies |= dict(pool.collect(timeout=0.25))
        while unread and unread[0] in replies:
            yield (request := unread.popleft()), replies[request]


def ask(pool: Pool, request: Request) -> Reply:
    """Send one request to a pool that has no other work, and wait for the reply."""
    return next(ask_all(pool, [request]))[1]


def survey(plugins: Sequence[Plugin], pool: Pool, timeout: float) -> tuple[Plugin, ...]:
    """Warns of those that are broken. A file that is fatal to load is marked, to be left out."""
    known: tuple[Plugin, ...] = ()
    for plugin in plugins:
        reply = ask(pool, LoadPlugins((*known, plugin), timeout))
        if isinstance(reply, WorkerLost) and isinstance(plugin, PluginFile):
            plugin = replace(plugin, fatal=reply.cause)
        known += (plugin,)
    if known and isinstance(reply := ask(pool, LoadPlugins(known, timeout)), Messages):
        for complaint in reply.lines:
            warnings.warn(complaint, stacklevel=2)
    return known
