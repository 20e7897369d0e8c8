"""From a spec, `name` or `name:key=value,...`, to a codec or a channel."""

import functools
import hashlib
import importlib.util
import inspect
import operator
import re
import sys
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from importlib import metadata
from importlib.machinery import SourceFileLoader
from pathlib import Path
from typing import Any, Generic, TypeVar

from fecbench._errors import InputError, UnavailableError, describe, suggest
from fecbench._parameters import bind
from fecbench.channels.base import Channel
from fecbench.interface import Codec

T = TypeVar("T", Codec, Channel)


def parse_spec(spec: str) -> tuple[str, dict[str, str]]:
    name, _, rest = spec.partition(":")
    given: dict[str, str] = {}
    # Only a comma before `key=` separates, so that a path may hold one.
    for item in re.split(r",(?=\s*[\w-]+\s*=)", rest.strip(" ,")) if rest.strip(" ,") else []:
        key, equals, value = (part.strip() for part in item.partition("="))
        if not (key and equals and value):
            raise InputError(f"{spec}: cannot read {item!r}; write name:key=value,key=value")
        if key in given:
            raise InputError(f"{spec}: {key} is given twice; keep one")
        given[key] = value
    return name.strip().lower(), given


@dataclass(frozen=True)
class Plugin:
    """A plugin file as it was read, so that every worker runs the same code."""

    path: Path
    source: bytes

    @classmethod
    def read(cls, path: Path) -> "Plugin":
        try:
            return cls(path.resolve(), path.read_bytes())
        except OSError as error:
            raise InputError(f"cannot read plugin {path}: {error.strerror}") from None

    @property
    def module(self) -> str:
        """The name that it is imported under. An edited file is a new module."""
        return "fecbench_plugin_" + hashlib.sha256(bytes(self.path) + self.source).hexdigest()[:16]


@functools.cache
def entry_points(group: str) -> tuple[metadata.EntryPoint, ...]:
    return tuple(metadata.entry_points(group=group))


@functools.cache
def _classes_in(plugin: Plugin) -> list[type[Codec]]:
    """The codecs that a plugin file defines."""
    path, source, name = plugin.path, plugin.source, plugin.module
    if str(path.parent) not in sys.path:  # like a script, it may import the files beside it
        sys.path.append(str(path.parent))
    spec = importlib.util.spec_from_loader(name, SourceFileLoader(name, str(path)))
    assert spec is not None
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    try:
        # Not through the loader: its bytecode cache misses an edit made within the second.
        exec(compile(source, path, "exec"), vars(module))
    except (Exception, SystemExit) as error:
        raise InputError(f"plugin {path} does not load: {describe(error)}") from error
    found = [
        cls
        for _, cls in inspect.getmembers(module, inspect.isclass)
        if issubclass(cls, Codec) and cls.__module__ == name and "name" in vars(cls)
    ]
    if not found:
        raise InputError(
            f'plugin {path} has no codec; subclass fecbench.Codec and set name = "..."'
        )
    return found


class Registry(Generic[T]):
    """The plugins of one kind. None is imported until it is asked for by name."""

    def __init__(self, base: type[T], aliases: Mapping[str, str] | None = None) -> None:
        self._base: type[T] = base
        self._noun = base.__name__.lower()
        self._aliases = dict(aliases or {})
        self._sources: dict[str, dict[str, metadata.EntryPoint | type[Any]]] = {}
        for point in entry_points(f"fecbench.{self._noun}s"):
            self._sources.setdefault(point.name.lower(), {})[point.value] = point

    def add(self, plugin: Plugin) -> None:
        for cls in _classes_in(plugin):
            origin = f"{plugin.path}:{cls.__name__}"
            self._sources.setdefault(str(cls.name).lower(), {})[origin] = cls

    def __contains__(self, name: str) -> bool:
        return self._aliases.get(name, name) in self._sources

    def names(self) -> list[str]:
        return sorted(self._sources)

    def load(self, name: str) -> type[T]:
        sources = self._sources.get(self._aliases.get(name, name))
        if not sources:
            remedy = suggest(name, [*self._sources, *self._aliases])
            raise InputError(f"unknown {self._noun} {name!r}; {remedy}")
        if len(sources) > 1:
            raise InputError(f"{' and '.join(sources)} are both named {name!r}; rename one")
        [(origin, source)] = sources.items()
        try:
            # Not by the entry point's own type: importing importlib_metadata changes that.
            cls = source if isinstance(source, type) else source.load()
        except Exception as error:
            raise InputError(f"{origin} does not load: {describe(error)}") from error
        if not (inspect.isclass(cls) and issubclass(cls, self._base)):
            raise InputError(f"{origin} must be a subclass of fecbench.{self._base.__name__}")
        return cls

    def resolve(
        self, spec: str, extra: Mapping[str, Any], folder: Path
    ) -> tuple[type[T], dict[str, Any]]:
        """The class that a spec names, and its arguments. `extra` overrides the spec."""
        name, given = parse_spec(spec)
        cls = self.load(name)
        try:
            return cls, bind(cls, {**given, **extra}, folder)
        except InputError as error:
            raise InputError(f"{spec}: {error}") from None


def codecs(plugins: Iterable[Plugin] = ()) -> Registry[Codec]:
    registry = Registry(Codec)  # type: ignore[type-abstract]
    for plugin in plugins:
        registry.add(plugin)
    return registry


def channels() -> Registry[Channel]:
    return Registry(Channel, aliases={"erasure": "bec"})  # type: ignore[type-abstract]


def _construct(spec: str, cls: type[T], arguments: Mapping[str, Any]) -> T:
    try:
        return cls(**arguments)
    except UnavailableError:
        raise
    except ValueError as error:
        raise InputError(f"{spec}: {error}") from error


def _checked(spec: str, made: Codec) -> Codec:
    try:
        k, n, side = map(operator.index, (made.k, made.n, made.side_bits))
    except (AttributeError, TypeError):
        raise InputError(
            f"{spec}: the constructor must set self.k and self.n to integers"
        ) from None
    if not (0 < k <= n and 0 <= side < n):
        raise InputError(f"{spec}: a codec needs 0 < k <= n and side_bits < n; here k={k}, n={n}")
    return made


@dataclass(frozen=True)
class CodecRecipe:
    """All that another process needs to build the same codec."""

    spec: str
    folder: Path  # where relative paths in the spec start
    plugins: tuple[Plugin, ...] = ()
    moved: tuple[tuple[str, Path], ...] = ()  # parameters whose files are elsewhere on this machine

    def resolve(self) -> tuple[type[Codec], dict[str, Any]]:
        cls, arguments = codecs(self.plugins).resolve(self.spec, {}, self.folder)
        return cls, arguments | {name: type(arguments[name])(path) for name, path in self.moved}

    def build(self, cls: type[Codec], arguments: Mapping[str, Any]) -> Codec:
        return _checked(self.spec, _construct(self.spec, cls, arguments))


def codec(spec: str, /, **parameters: Any) -> Codec:
    """Build a codec: `codec("ctree:rate=1/2")` or `codec("ctree", rate="1/2")`."""
    return _checked(spec, _construct(spec, *codecs().resolve(spec, parameters, Path())))


def clean_channel(spec: str) -> Channel:
    """The channel at its cleanest, for what does not depend on the noise."""
    return channel(spec, channels().load(parse_spec(spec)[0]).noise_range[0])


def channel_name(spec: str) -> str:
    """The spec as results hold it: no alias, capitals or spaces."""
    options = "".join(spec.lower().split()).partition(":")[2]
    return f"{clean_channel(spec).name}:{options}".rstrip(":")


def channel(spec: str, /, noise: float, **options: Any) -> Channel:
    """Build a channel at one level of noise: `channel("bsc", 0.07)`."""
    return _construct(spec, *channels().resolve(spec, {"noise": noise, **options}, Path()))
