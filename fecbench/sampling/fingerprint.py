"""Finds all that a codec or a channel depends on: its code, its parameters and their files."""

import ast
import enum
import functools
import hashlib
import importlib.util
import numbers
import os
import sys
from collections.abc import Iterable, Iterator, Mapping
from importlib import metadata
from pathlib import Path
from typing import Any, NamedTuple

from fecbench.channels.base import Channel
from fecbench.interface import Codec
from fecbench.registry import Factory, PluginFile, Resolved
from fecbench.registry.catalogue import entry_points
from fecbench.registry.specs import normalise, spec_name, texts_in
from fecbench.sampling.task import Fingerprint

# The harness and the libraries under every codec, whose upgrades must not discard hours of counts.
_TRUSTED = sys.stdlib_module_names | {"fecbench", "numpy", "scipy", "psutil"}


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def _packages_named(texts: Iterable[object]) -> Iterator[str]:
    """The packages of the installed codecs that these values could be specs of, at any depth."""
    names = {normalise(spec_name(text)) for text in texts_in(list(texts)) if isinstance(text, str)}
    for point in entry_points(Codec):
        if normalise(point.name) in names:
            yield point.module.partition(".")[0]


def _reachable(node: ast.AST) -> Iterator[ast.AST]:
    """Every node, but for those that only a script or a type checker enters."""
    yield node
    children = ast.iter_child_nodes(node)
    if isinstance(node, ast.If):
        test = ast.unparse(node.test)
        if test.startswith("__name__ ==") or test in ("TYPE_CHECKING", "typing.TYPE_CHECKING"):
            children = iter(node.orelse)
    for child in children:
        yield from _reachable(child)


@functools.cache
def _needs(source: bytes) -> frozenset[str]:
    """The top-level modules that this code imports, even lazily, or builds a codec from."""
    try:
        nodes = list(_reachable(ast.parse(source)))
    except (SyntaxError, ValueError, RecursionError):  # then it cannot be imported either
        return frozenset()
    names = [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
    names += [n.module for n in nodes if isinstance(n, ast.ImportFrom) and n.module and not n.level]
    names += _packages_named(node.value for node in nodes if isinstance(node, ast.Constant))
    return frozenset(name.partition(".")[0] for name in names)


class _Module(NamedTuple):
    stamp: str
    needs: frozenset[str] = frozenset()
    is_library: bool = False
    loose: Mapping[str, Path] = {}


_distributions = functools.cache(metadata.packages_distributions)


@functools.cache  # like the import itself, so that a later edit is not taken for what runs
def _module(name: str) -> _Module | None:
    """A library is known by its version; plugins and the user's own code, by their contents."""
    try:
        spec = importlib.util.find_spec(name)
    except (ImportError, ValueError):
        return None
    if spec is None:
        return None
    roots = [Path(root) for root in spec.submodule_search_locations or [spec.origin or ""]]
    points = *entry_points(Codec), *entry_points(Channel)
    installed = name in {point.module.partition(".")[0] for point in points}
    if not installed and {"site-packages", "dist-packages"} & set(roots[0].parts):
        owners = sorted(set(_distributions().get(name, [])))
        if owners:
            versions = (f"{owner} {metadata.version(owner)}" for owner in owners)
            return _Module(", ".join(versions), is_library=True)
    # The user's own folders may hold results too, so only a plugin's tables count.
    suffixes = (".py", ".so", ".csv", ".txt") if installed else (".py", ".so")
    files = {
        path.relative_to(root.parent).as_posix(): path
        for root in roots
        for path in ([root] if spec.submodule_search_locations is None else root.rglob("*"))
        if path.suffix in suffixes and path.is_file()
    }
    contents = {place: files[place].read_bytes() for place in sorted(files)}
    needs = (_needs(data) for place, data in contents.items() if place.endswith(".py"))
    stamp = _digest(repr([(place, _digest(data)) for place, data in contents.items()]).encode())
    return _Module(stamp, frozenset().union(*needs), loose={} if installed else files)


def _modules(names: Iterable[str]) -> dict[str, _Module]:
    found: dict[str, _Module] = {}
    queue, seen = set(names), set(_TRUSTED)
    while queue := queue - seen:
        seen.add(name := queue.pop())
        if module := _module(name):
            found[name] = module
            queue |= module.needs
    return dict(sorted(found.items()))


@functools.cache
def _files_read() -> set[str]:
    """Fills, from the first call on, with the files that this process opens only to read."""
    paths: set[str] = set()

    def note(event: str, arguments: tuple[Any, ...]) -> None:
        if event == "open" and isinstance(arguments[0], str | os.PathLike):
            flags = arguments[2]
            if isinstance(flags, int) and not flags & (os.O_WRONLY | os.O_RDWR):
                paths.add(os.path.normpath(arguments[0]))

    sys.addaudithook(note)
    return paths


def _is_plain(value: object) -> bool:
    if isinstance(value, list | tuple):
        return all(map(_is_plain, value))
    return isinstance(value, str | Path | numbers.Number | enum.Enum | None)


class FingerprintBuilder:
    """Made before a plugin is built, to see which text parameters name files that it reads."""

    def __init__(self, factory: Factory, resolved: Resolved) -> None:
        self._recipe, self._cls, self._arguments = factory, resolved.cls, resolved.arguments
        self._parcel = resolved.parcel
        self._named = {
            name: value
            for name, value in self._arguments.items()
            if isinstance(value, str | Path) and os.path.isfile(value)  # noqa: PTH113, never raises
        }
        if any(isinstance(value, str) for value in self._named.values()):
            _files_read()

    def _files(self) -> dict[str, Path]:
        return {
            name: Path(value).absolute()
            for name, value in self._named.items()
            if isinstance(value, Path)
            or any(Path(read).resolve() == Path(value).resolve() for read in set(_files_read()))
        }

    def _code(self) -> tuple[dict[str, str], set[str]]:
        """The digests of code that is not in a module, and the modules that the class needs."""
        if parcel := self._parcel:
            return {"the object": parcel.digest}, {*parcel.modules, *_packages_named(parcel.texts)}
        parts, needs = {"the class": self._cls.__qualname__}, set[str]()
        sources = {p.module: p.source for p in self._recipe.plugins if isinstance(p, PluginFile)}
        for base in self._cls.__mro__:
            if (source := sources.get(base.__module__)) is None:
                needs.add(base.__module__.partition(".")[0])
            else:
                parts["the plugin"] = _digest(source)
                needs |= _needs(source)
        return parts, needs

    def fingerprint(self) -> Fingerprint:
        parts, needs = self._code()
        modules = _modules([*needs, *_packages_named(self._arguments.values())])
        parts |= {f"the module {name}": module.stamp for name, module in modules.items()}
        files = self._files()
        for name, value in self._arguments.items():
            if name in files:
                with files[name].open("rb") as file:
                    parts[f"the file for {name}"] = hashlib.file_digest(file, "sha256").hexdigest()
            elif _is_plain(value):
                # No spec can give any other, so it is a default or came in a parcel. Either way it
                # is covered, and its text may hold an address.
                parts[f"the value of {name}"] = str(value)
        libraries = ", ".join(module.stamp for module in modules.values() if module.is_library)
        loose = {place: path for module in modules.values() for place, path in module.loose.items()}
        return Fingerprint(parts, libraries, files, loose, frozenset(modules))
