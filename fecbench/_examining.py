"""The checks, each done by a worker, so that a crash or a hang is a finding like any other."""

import contextlib
from collections.abc import Iterator, Sequence

from fecbench import checks
from fecbench._errors import InputError, PluginError
from fecbench.registry import Plugin
from fecbench.simulation.messages import Examine, Lost, Refusal
from fecbench.simulation.workers import Workers


def examine(spec: str, plugins: Sequence[Plugin], patience: float) -> Iterator[checks.Verdict]:
    recipe = checks.recipe_for(spec, plugins)

    def ask(check: str) -> checks.Verdict:
        pool.submit(Examine(recipe, check, patience))
        while not (answers := pool.collect(timeout=0.25)):
            continue
        [(_, reply)] = answers
        if isinstance(reply, Lost):
            return checks.Verdict(check, "FAILED", reply.cause)
        if isinstance(reply, Refusal):
            raise (PluginError if reply.kind == "failed" else InputError)(reply.cause)
        assert isinstance(reply, checks.Verdict)
        return reply

    with contextlib.closing(Workers(1)) as pool:
        yield from checks.examine(recipe, ask)
