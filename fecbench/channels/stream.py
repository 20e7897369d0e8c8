"""Names the frames of a channel: the text from which its random numbers are keyed."""

import enum
import hashlib
import numbers
import os
from collections.abc import Mapping
from typing import Any, NamedTuple

from fecbench._errors import InputError
from fecbench._init_args import signature_of
from fecbench.support import read_bytes

# Part of every key, and so of every stored result. Raise it if any frame would change.
_STREAM_VERSION = 1
# The options that name a built-in channel's frames by their position. Any other follows as
# name=value, unless it has its default, so that a new option changes no existing frame or key.
_POSITIONAL_OPTIONS = frozenset(
    [
        *["awgn.snr", "rayleigh.snr", "rayleigh.coherence"],
        *[f"burst.{name}" for name in ("length", "bad", "good", "interleaver", "known")],
        *[f"packets.{name}" for name in ("count", "losses", "flips", "damaged", "interleaver")],
        *["deletion.duplication", "deletion.flips"],
    ]
)


class Stream(NamedTuple):
    """The name and the options of a channel. With its noise and a seed, they key its frames."""

    name: str
    options: tuple[str, ...]

    def at(self, noise: float) -> str:
        """Return the text that identifies the channel's frames at one noise level."""
        level = repr(float(noise) + 0.0)  # -0.0 must name the same frames as 0.0
        return " ".join([str(_STREAM_VERSION), self.name, level, *self.options])


def is_built_in(cls: type[Any]) -> bool:
    """Return whether a channel class is defined in this package."""
    return cls.__module__.startswith(f"{__package__}.")


def _as_text(name: str, value: object) -> str:
    """Return an option's value as text that is the same on every machine."""
    if isinstance(value, enum.Enum):
        return value.name
    if isinstance(value, os.PathLike):
        return hashlib.sha256(read_bytes(value)).hexdigest()
    if isinstance(value, list | tuple):
        return f"({','.join(_as_text(name, item) for item in value)})"
    if isinstance(value, str | numbers.Number | None):
        return str(value)
    raise InputError(f"{name} must be a number, text, a path or a list of them, not {value!r}")


def stream_of(cls: type[Any], name: str, options: Mapping[str, Any]) -> Stream:
    """Return the stream of a channel of this class, with this name and these options."""
    if not is_built_in(cls):  # its other options are in its fingerprint
        plain = (value for value in options.values() if isinstance(value, str | numbers.Number))
        return Stream(name, tuple(map(str, plain)))
    parameters, texts = signature_of(cls).parameters, []
    for key, value in options.items():
        if f"{name}.{key}" in _POSITIONAL_OPTIONS:
            texts.append(str(value))
        elif value is not parameters[key].default:
            text, default = _as_text(key, value), parameters[key].default
            if default is parameters[key].empty or text != _as_text(key, default):
                texts.append(f"{key}={text}")
    return Stream(name, tuple(texts))
