"""Loads plugins in a worker first, so that none can crash the main process."""

import warnings
from collections.abc import Sequence
from dataclasses import replace

from fecbench.registry import Plugin, PluginFile
from fecbench.workers.pool import Pool, ask
from fecbench.workers.protocol import LoadPlugins, Messages, WorkerLost


def load_plugins(plugins: Sequence[Plugin], pool: Pool, timeout: float) -> tuple[Plugin, ...]:
    """Warn of broken plugins, and return all, with a mark on each file that crashed its worker."""
    loaded: tuple[Plugin, ...] = ()
    for plugin in plugins:
        reply = ask(pool, LoadPlugins((*loaded, plugin), timeout))
        if isinstance(reply, WorkerLost) and isinstance(plugin, PluginFile):
            plugin = replace(plugin, fatal=reply.cause)
        loaded += (plugin,)
    problems = ask(pool, LoadPlugins(loaded, timeout)) if loaded else None
    if isinstance(problems, Messages):
        for problem in problems.lines:
            warnings.warn(problem, stacklevel=2)
    return loaded
