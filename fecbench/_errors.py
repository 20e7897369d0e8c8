"""The errors for bad input and broken plugins, and help in wording them."""

import difflib
import re
import traceback
from collections.abc import Iterable
from pathlib import Path

_LONG_WORD = re.compile(r"\S{400,}")
_LONGEST = 2000


class InputError(ValueError):
    """Something that the user gave cannot be used. The message names the cause and the remedy."""

    def __str__(self) -> str:
        # It may quote what was given, and that may be of any length.
        text = _LONG_WORD.sub(lambda word: f"{word[0][:80]}...{word[0][-80:]}", super().__str__())
        return (
            text
            if len(text) <= _LONGEST
            else f"{text[: _LONGEST // 2]} ... {text[-_LONGEST // 2 :]}"
        )


class UnavailableError(InputError):
    """A codec needs something that is not installed. The message gives the command that installs
    it. Raise it from the constructor: a run then skips the codec, and goes on."""


class PluginError(InputError):
    """A plugin is broken, or its name is ambiguous. A run fails its rows, and goes on."""


def suggest(word: str, choices: Iterable[str]) -> str:
    """The remedy for an unknown name: the nearest known one, or else all of them."""
    known = sorted(choices)
    if near := difflib.get_close_matches(word.lower(), known, n=1):
        return f"did you mean {near[0]!r}?"
    return f"choose from {', '.join(known)}" if known else "it takes none"


def describe(error: BaseException) -> str:
    """One line for an exception that came out of a plugin."""
    text = " ".join(str(error).split())
    return text if isinstance(error, InputError) else f"{type(error).__name__}: {text}"


def _is_theirs(file: str) -> bool:
    machinery = file.startswith("<frozen") or "importlib" in Path(file).parent.parts[-2:]
    return not (machinery or Path(file).is_relative_to(Path(__file__).parent))


def describe_with_location(error: BaseException) -> str:
    """`describe`, with the place in the plugin that the exception came from."""
    theirs = [
        call for call in traceback.extract_tb(error.__traceback__) if _is_theirs(call.filename)
    ]
    if isinstance(error, InputError) or not theirs:
        return describe(error)
    return f"{describe(error)} ({Path(theirs[0].filename).name}, line {theirs[0].lineno})"
