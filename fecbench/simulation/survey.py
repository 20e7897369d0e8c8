"""Learns what plugins there are from a worker, so that none can take this process down."""

import warnings
from collections.abc import Sequence
from dataclasses import replace

from fecbench.registry import Plugin, PluginFile
from fecbench.simulation.messages import Findings, Lost, Reply, Request, Survey
from fecbench.simulation.workers import Pool


def ask(pool: Pool, request: Request) -> Reply:
    """Of a pool that has nothing else to do."""
    pool.submit(request)
    while not (answers := pool.collect(timeout=0.25)):
        continue
    return answers[0][1]


def survey(plugins: Sequence[Plugin], pool: Pool, patience: float) -> tuple[Plugin, ...]:
    """Warns of those that are broken. A file that is fatal to load is marked, to be left out."""
    known: tuple[Plugin, ...] = ()
    for plugin in plugins:
        reply = ask(pool, Survey((*known, plugin), patience))
        if isinstance(reply, Lost) and isinstance(plugin, PluginFile):
            plugin = replace(plugin, fatal=reply.cause)
        known += (plugin,)
    if known and isinstance(reply := ask(pool, Survey(known, patience)), Findings):
        for complaint in reply.lines:
            warnings.warn(complaint, stacklevel=2)
    return known
