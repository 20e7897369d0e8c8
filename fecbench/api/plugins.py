"""Lists and checks plugins in a worker, so that a crash or a hang is only one more result."""

import contextlib
from collections.abc import Iterator, Sequence
from typing import Any

from fecbench import checks, registry
from fecbench._errors import InputError, PluginError
from fecbench.registry import Plugin
from fecbench.workers.local import LocalPool
from fecbench.workers.plugin_loading import load_plugins
from fecbench.workers.pool import ask
from fecbench.workers.protocol import BuildFailure, GetSummary, Messages, RunCheck, WorkerLost

_LOAD_SECONDS = 3  # a worker allows ten times this for what is not a frame


def summaries(plugins: Sequence[Plugin]) -> dict[type[Any], dict[str, str]]:
    """Return the one-line summary of each codec and of each channel, by kind and name."""

    def summary(kind: type[Any], name: str) -> str:
        reply = ask(pool, GetSummary(kind, name, known, _LOAD_SECONDS))
        if isinstance(reply, Messages):
            return reply.lines[0]
        assert isinstance(reply, WorkerLost | BuildFailure)
        return f"unusable: {reply.cause}"

    with contextlib.closing(LocalPool(1)) as pool:
        known = load_plugins(plugins, pool, _LOAD_SECONDS)
        both = registry.codecs(known), registry.channels(known)
        return {c.kind: {name: summary(c.kind, name) for name in c.names()} for c in both}


def run_checks(
    spec: str, plugins: Sequence[Plugin], timeout: float
) -> Iterator[checks.CheckResult]:
    """Yield the result of each check of a codec or a channel."""

    def run_in_worker(check: str) -> checks.CheckResult:
        reply = ask(pool, RunCheck(factory, check, timeout))
        if isinstance(reply, WorkerLost):
            return checks.CheckResult(check, "FAILED", reply.cause)
        if isinstance(reply, BuildFailure):
            raise (PluginError if reply.kind == "failed" else InputError)(reply.cause)
        assert isinstance(reply, checks.CheckResult)
        return reply

    with contextlib.closing(LocalPool(1)) as pool:
        factory = checks.factory_for(spec, load_plugins(plugins, pool, timeout))
        yield from checks.run_checks(factory, run_in_worker)
