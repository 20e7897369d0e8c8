"""Finds the class that a name stands for, among entry points, plugin files and objects."""

import functools
import os
from collections.abc import Iterable, Iterator, Sequence
from importlib import metadata
from pathlib import Path
from typing import Any, Generic, TypeVar

from fecbench._errors import InputError, PluginError, describe_with_location, suggest
from fecbench._files import StrPath
from fecbench.channels.base import Channel
from fecbench.interface import Codec
from fecbench.registry.file_use import recording_module
from fecbench.registry.parcels import PickledPlugin, name_of
from fecbench.registry.plugin_files import PluginFile
from fecbench.registry.specs import normalise, spec_name

T = TypeVar("T", Codec, Channel)
Plugin = PluginFile | PickledPlugin
_Given = StrPath | Codec | Channel | type[Codec] | type[Channel]
Plugins = _Given | Sequence[_Given]  # the type of the public argument `plugins`

_ALIASES: dict[type[Any], dict[str, str]] = {Codec: {}, Channel: {"erasure": "bec"}}


def as_plugins(given: object) -> tuple[Plugin, ...]:
    """Return the plugins for a path, a class, an instance, or a list of them."""
    items = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    return tuple(
        dict.fromkeys(
            PluginFile.read(Path(item).expanduser())
            if isinstance(item, str | os.PathLike)
            else PickledPlugin.pack(item)
            for item in items
        )
    )


@functools.cache
def entry_points(kind: type[Any]) -> tuple[metadata.EntryPoint, ...]:
    """Return the installed entry points of one kind, which is `Codec` or `Channel`."""
    return tuple(metadata.entry_points(group=f"fecbench.{kind.__name__.lower()}s"))


def _load_entry_point(point: metadata.EntryPoint) -> Any:
    with recording_module(point.module):
        return point.load()


class Catalogue(Generic[T]):
    """The codecs, or the channels, by name. An entry point is imported only when it is needed.

    Args:
        kind: `Codec` or `Channel`.
        plugins: The files and objects to look in, besides the installed entry points.

    Attributes:
        load_errors: A message for each plugin file that could not be loaded.
    """

    def __init__(self, kind: type[T], plugins: Iterable[Plugin] = ()) -> None:
        self.kind: type[T] = kind
        self._names: dict[str, str] = {}  # the listed name, by its normalised form
        self._sources: dict[str, dict[str, Any]] = {}  # by name, and then by origin
        self.load_errors: list[str] = []
        for point in entry_points(kind):
            self._add(point.name.lower().rstrip("#"), point.value, point)  # see setup.py
        for number, plugin in enumerate(plugins, 1):
            if isinstance(plugin, PluginFile):
                self._add_file(plugin)
            elif plugin.kind is kind:
                self._add(spec_name(plugin.spec), f"the object given as plugin {number}", plugin)

    def _add(self, name: str, origin: str, source: object) -> None:
        self._sources.setdefault(self._names.setdefault(normalise(name), name), {})[origin] = source

    def _add_file(self, plugin: PluginFile) -> None:
        try:
            for cls in plugin.classes():
                if issubclass(cls, self.kind):
                    self._add(name_of(cls), f"{plugin.path}:{cls.__name__}", cls)
        except PluginError as error:
            self.load_errors.append(str(error))

    def find(self, name: str) -> str | None:
        """Return the name as it is listed, from any spelling or alias of it, or None."""
        return self._names.get(normalise(name)) or _ALIASES[self.kind].get(normalise(name))

    def names(self) -> list[str]:
        """Return the names in alphabetical order, without aliases."""
        return sorted(self._sources)

    def _conflict_message(self, name: str) -> str:
        return f"{' and '.join(self._sources[name])} are both named {name!r}; rename one"

    def name_conflicts(self) -> Iterator[str]:
        """Yield a message for each name that several plugins have."""
        return (
            self._conflict_message(name)
            for name, sources in self._sources.items()
            if len(sources) > 1
        )

    def source(self, name: str) -> type[T] | PickledPlugin:
        """Return the class with this name, or the pickled object that has it.

        If two plugins have the same name, both are refused, so the wrong one is never measured.
        """
        if not (listed := self.find(name)):
            remedy = suggest(name, [*self._sources, *_ALIASES[self.kind]])
            unknown = f"unknown {self.kind.__name__.lower()} {name!r}"
            if self.load_errors:
                raise PluginError(f"{unknown}, perhaps because {'; and '.join(self.load_errors)}")
            raise InputError(f"{unknown}; {remedy}")
        if len(self._sources[listed]) > 1:
            raise PluginError(self._conflict_message(listed))
        [(origin, source)] = self._sources[listed].items()
        if isinstance(source, PickledPlugin):
            return source
        try:
            # Do not test for `EntryPoint` here: importing importlib_metadata changes that type.
            cls = source if isinstance(source, type) else _load_entry_point(source)
        except (Exception, SystemExit) as error:
            raise PluginError(f"{origin} does not load: {describe_with_location(error)}") from error
        if not (isinstance(cls, type) and issubclass(cls, self.kind)):
            raise PluginError(f"{origin} must be a subclass of fecbench.{self.kind.__name__}")
        return cls

    def load(self, name: str) -> type[T]:
        """Return the class with this name, even if it was given as an object."""
        source = self.source(name)
        return source.open().cls if isinstance(source, PickledPlugin) else source


def codecs(plugins: Iterable[Plugin] = ()) -> Catalogue[Codec]:
    """Return the catalogue of the installed codecs and those in `plugins`."""
    return Catalogue(Codec, plugins)  # type: ignore[type-abstract]


def channels(plugins: Iterable[Plugin] = ()) -> Catalogue[Channel]:
    """Return the catalogue of the installed channels and those in `plugins`."""
    return Catalogue(Channel, plugins)  # type: ignore[type-abstract]


def catalogue_with(name: str, plugins: Sequence[Plugin]) -> Catalogue[Any]:
    """Return the catalogue of codecs, or that of channels if only a channel has this name."""
    found, others = codecs(plugins), channels(plugins)
    return others if others.find(name) and not found.find(name) else found


def plugin_problems(plugins: Sequence[Plugin]) -> list[str]:
    """Return a message for each plugin file that is broken, and each name that is ambiguous."""
    found = codecs(plugins)
    return [*found.load_errors, *found.name_conflicts(), *channels(plugins).name_conflicts()]
