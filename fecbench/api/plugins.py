"""`fecbench list` and `fecbench check`. A worker goes first, so that a crash is only a finding."""

import contextlib
from collections.abc import Iterator, Sequence
from typing import Any

from fecbench import checks, registry
from fecbench._errors import InputError, PluginError
from fecbench.registry import Plugin
from fecbench.sampling.task import BuildFailure, GetSummary, Messages, RunCheck, WorkerLost
from fecbench.workers.plugin_loading import ask, survey
from fecbench.workers.pool import LocalPool

_LOAD_SECONDS = 3  # a worker allows ten times this for what is not a frame


def summaries(plugins: Sequence[Plugin]) -> dict[type[Any], dict[str, str]]:
    """A line on each codec and on each channel, by its name."""

    def summary(kind: type[Any], name: str) -> str:
        reply = ask(pool, GetSummary(kind, name, known, _LOAD_SECONDS))
        if isinstance(reply, Messages):
            return reply.lines[0]
        assert isinstance(reply, WorkerLost | BuildFailure)
        return f"unusable: {reply.cause}"

    with contextlib.closing(LocalPool(1)) as pool:
        known = survey(plugins, pool, _LOAD_SECONDS)
        both = registry.codecs(known), registry.channels(known)
        return {c.kind: {name: summary(c.kind, name) for name in c.names()} for c in both}


def examine(spec: str, plugins: Sequence[Plugin], timeout: float) -> Iterator[checks.CheckResult]:
    def perform(check: str) -> checks.CheckResult:
        reply = ask(pool, RunCheck(factory, check, timeout))
        if isinstance(reply, WorkerLost):
            return checks.CheckResult(check, "FAILED", reply.cause)
        if isinstance(reply, BuildFailure):
            raise (PluginError if reply.kind == "failed" else InputError)(reply.cause)
        assert isinstance(reply, checks.CheckResult)
        return reply

    with contextlib.closing(LocalPool(1)) as pool:
        factory = checks.factory_for(spec, survey(plugins, pool, timeout))
        yield from checks.examine(factory, perform)
