"""Codecs and channels that are given as objects, packed for the workers."""

import pickle
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from fecbench._errors import InputError, PluginError, describe, describe_with_location
from fecbench._init_args import arguments_of, signature_of
from fecbench.channels.base import Channel, options_of
from fecbench.interface import Codec
from fecbench.registry.file_use import recording_module
from fecbench.registry.specs import format_spec, format_value

_LONGEST_SHOWN = 80  # characters of an argument, in the spec that labels an instance


class Contents(NamedTuple):
    cls: type[Any]
    arguments: dict[str, Any] | None = None  # those that it was built with, if it was
    codec: Codec | None = None  # a channel is built anew for each level of noise


def name_of(cls: type[Any]) -> str:
    """A subclass does not answer to the name of its base."""
    return str(vars(cls).get("name", cls.__name__)).strip().lower()


def spec_of(name: str, cls: type[Any], arguments: dict[str, Any]) -> str:
    """With those of the arguments that can be typed, and are not the defaults."""
    defaults = {key: format_value(p.default) for key, p in signature_of(cls).parameters.items()}
    texts = {key: format_value(value) for key, value in arguments.items()}
    return format_spec(
        name, {k: text for k, text in texts.items() if text and text != defaults.get(k)}
    )


def _contents(given: object) -> Contents:
    if isinstance(given, Codec):
        return Contents(type(given), arguments_of(given), given)
    if isinstance(given, Channel):
        return Contents(type(given), options_of(given))
    if isinstance(given, type) and issubclass(given, Codec | Channel):
        return Contents(given)
    name = getattr(given, "__name__", f"a {type(given).__name__}")
    raise InputError(f"{name} is no codec or channel; subclass fecbench.Codec or fecbench.Channel")


@dataclass(frozen=True)
class PickledPlugin:
    """A class or an instance. Parcels are equal when their code and state are."""

    kind: type[Any]  # Codec or Channel
    spec: str
    digest: str
    modules: frozenset[str] = field(compare=False, repr=False)
    texts: frozenset[str] = field(compare=False, repr=False)
    home: str = field(compare=False, repr=False)  # the module of its class
    data: bytes = field(compare=False, repr=False)
    # Where it was packed, it is never unpickled: that would replace the methods of its class.
    original: Contents | None = field(compare=False, repr=False)

    @classmethod
    def pack(cls, given: object) -> "PickledPlugin":
        from fecbench.registry.pickling import pickled  # only few runs need it

        contents = _contents(given)
        arguments = (contents.arguments or {}).items()
        short = {key: v for key, v in arguments if len(format_value(v) or "") <= _LONGEST_SHOWN}
        spec = spec_of(name_of(contents.cls), contents.cls, short)
        try:
            data, digest, modules, texts = pickled(contents)
        except Exception as error:
            remedy = "make that part in the constructor, or put the class in a plugin file"
            raise InputError(
                f"{spec} cannot be sent to workers: {describe(error)}; {remedy}"
            ) from error
        kind = Codec if issubclass(contents.cls, Codec) else Channel
        return cls(kind, spec, digest, modules, texts, contents.cls.__module__, data, contents)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"original": None}

    def open(self) -> Contents:
        try:
            with recording_module(self.home):
                return self.original or Contents(*pickle.loads(self.data))
        except Exception as error:
            raise PluginError(
                f"{self.spec} does not load in a worker: {describe_with_location(error)}"
            ) from error
