"""The error for bad input, and help in wording it."""

import difflib
from collections.abc import Iterable


class InputError(ValueError):
    """Something that the user gave cannot be used. The message names the cause and the remedy."""


class UnavailableError(InputError):
    """A codec needs something that is not installed. The message gives the command that installs
    it. Raise it from the constructor: a run then skips the codec, and goes on."""


def suggest(word: str, choices: Iterable[str]) -> str:
    """The remedy for an unknown name: the nearest known one, or else all of them."""
    known = sorted(choices)
    if near := difflib.get_close_matches(word.lower(), known, n=1):
        return f"did you mean {near[0]!r}?"
    return f"choose from {', '.join(known)}" if known else "it takes none"


def describe(error: BaseException) -> str:
    """One line for an exception that came out of a plugin."""
    return str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
