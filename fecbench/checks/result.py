"""The types of a check and of its result."""

from collections.abc import Callable
from typing import Any, Literal, NamedTuple

# The heartbeat callback. It is given the index of the first frame and the number of frames before
# each call of a plugin, so that a timeout or a crash can be traced to them.
HeartbeatFn = Callable[[int, int], None]


class ContractError(Exception):
    """A plugin breaks the contract of its class. The message names the cause and the remedy."""


class Check(NamedTuple):
    """One check of a codec or a channel.

    Attributes:
        run: Takes the plugin under test, and raises an exception if it fails.
        needs: The check that must pass first, because this one would only repeat its failure.
    """

    run: Callable[[Any], None]
    needs: str | None = None


class CheckResult(NamedTuple):
    """The name of a check, its outcome, and the cause if it failed."""

    check: str
    status: Literal["ok", "FAILED", "skipped"]
    cause: str = ""

    def __str__(self) -> str:
        return f"{self.status:<8}{self.check}" + (f": {self.cause}" if self.cause else "")
