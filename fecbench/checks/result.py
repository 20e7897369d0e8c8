"""What a check is, and what it finds."""

from collections.abc import Callable
from typing import Any, Literal, NamedTuple

# Is told the first frame and the number of frames, before they enter a plugin.
Beat = Callable[[int, int], None]


class BreachError(Exception):
    """The plugin does not keep the contract. The message names the cause and the remedy."""


class Check(NamedTuple):
    run: Callable[[Any], None]
    needs: str | None = None  # the check without which it would only repeat that one's finding


class CheckResult(NamedTuple):
    check: str
    status: Literal["ok", "FAILED", "skipped"]
    cause: str = ""

    def __str__(self) -> str:
        return f"{self.status:<8}{self.check}" + (f": {self.cause}" if self.cause else "")
