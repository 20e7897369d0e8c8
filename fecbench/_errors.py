"""The exceptions for bad input and broken plugins, and functions that word their messages."""

import difflib
import re
import traceback
from collections.abc import Iterable
from pathlib import Path

_LONG_WORD = re.compile(r"\S{400,}")
_MAX_MESSAGE_LENGTH = 2000


class InputError(ValueError):
    """The error for input that cannot be used, such as a bad spec, option or file.

    It is a `ValueError`. Its message names the cause and the remedy. A very long message is
    shortened in the middle when it is printed.

    Examples:
        >>> import fecbench
        >>> try:
        ...     fecbench.codec("trubo")
        ... except fecbench.InputError as error:
        ...     print(error)
        unknown codec 'trubo'; did you mean 'turbo'?
    """

    def __str__(self) -> str:
        # A message may quote the user's input, which can be of any length.
        text = _LONG_WORD.sub(lambda word: f"{word[0][:80]}...{word[0][-80:]}", super().__str__())
        if len(text) <= _MAX_MESSAGE_LENGTH:
            return text
        half = _MAX_MESSAGE_LENGTH // 2
        return f"{text[:half]} ... {text[-half:]}"


class UnavailableError(InputError):
    """The error for a codec that needs something which is not installed.

    Raise it from the codec's constructor, with a message that gives the command to install what is
    missing. A run then skips the codec, and goes on.

    Examples:
        >>> import fecbench
        >>> def load_library():
        ...     try:
        ...         import my_decoder_library
        ...     except ImportError:
        ...         raise fecbench.UnavailableError("run: pip install my-decoder-library") from None
        >>> try:
        ...     load_library()
        ... except fecbench.UnavailableError as error:
        ...     print(error)
        run: pip install my-decoder-library
    """


class PluginError(InputError):
    """The error for a broken plugin or an ambiguous name. A run fails its rows, and goes on."""


def suggest(word: str, choices: Iterable[str]) -> str:
    """Return the remedy for an unknown name: the nearest known name, or else a list of all."""
    known = sorted(choices)
    if near := difflib.get_close_matches(word.lower(), known, n=1):
        return f"did you mean {near[0]!r}?"
    return f"choose from {', '.join(known)}" if known else "it takes none"


def describe(error: BaseException) -> str:
    """Return a one-line description of an exception that a plugin raised."""
    text = " ".join(str(error).split())
    return text if isinstance(error, InputError) else f"{type(error).__name__}: {text}"


def _is_user_code(file: str) -> bool:
    is_import_system = file.startswith("<frozen") or "importlib" in Path(file).parent.parts[-2:]
    return not (is_import_system or Path(file).is_relative_to(Path(__file__).parent))


def describe_with_location(error: BaseException) -> str:
    """Return `describe(error)`, with the file and the line in the plugin that it came from."""
    calls = [
        call for call in traceback.extract_tb(error.__traceback__) if _is_user_code(call.filename)
    ]
    if isinstance(error, InputError) or not calls:
        return describe(error)
    return f"{describe(error)} ({Path(calls[0].filename).name}, line {calls[0].lineno})"
