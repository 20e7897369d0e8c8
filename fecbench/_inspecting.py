"""`fecbench list` and `fecbench check`. A worker goes first, so that a crash is only a finding."""

import contextlib
from collections.abc import Iterator, Sequence
from typing import Any

from fecbench import checks, registry
from fecbench._errors import InputError, PluginError
from fecbench.registry import Plugin
from fecbench.simulation.messages import Examine, Findings, Lost, Refusal, Summarise
from fecbench.simulation.survey import ask, survey
from fecbench.simulation.workers import Workers

_LOAD_SECONDS = 3  # a worker allows ten times this for what is not a frame


def summaries(plugins: Sequence[Plugin]) -> dict[type[Any], dict[str, str]]:
    """A line on each codec and on each channel, by its name."""

    def summary(kind: type[Any], name: str) -> str:
        reply = ask(pool, Summarise(kind, name, known, _LOAD_SECONDS))
        if isinstance(reply, Findings):
            return reply.lines[0]
        assert isinstance(reply, Lost | Refusal)
        return f"unusable: {reply.cause}"

    with contextlib.closing(Workers(1)) as pool:
        known = survey(plugins, pool, _LOAD_SECONDS)
        both = registry.codecs(known), registry.channels(known)
        return {c.kind: {name: summary(c.kind, name) for name in c.names()} for c in both}


def examine(spec: str, plugins: Sequence[Plugin], patience: float) -> Iterator[checks.Verdict]:
    def perform(check: str) -> checks.Verdict:
        reply = ask(pool, Examine(recipe, check, patience))
        if isinstance(reply, Lost):
            return checks.Verdict(check, "FAILED", reply.cause)
        if isinstance(reply, Refusal):
            raise (PluginError if reply.kind == "failed" else InputError)(reply.cause)
        assert isinstance(reply, checks.Verdict)
        return reply

    with contextlib.closing(Workers(1)) as pool:
        recipe = checks.recipe_for(spec, survey(plugins, pool, patience))
        yield from checks.examine(recipe, perform)
