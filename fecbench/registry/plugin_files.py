"""Plugin files: Python files that define codecs or channels."""

import contextlib
import contextvars
import functools
import hashlib
import importlib.util
import inspect
import sys
from dataclasses import dataclass
from importlib.machinery import SourceFileLoader
from pathlib import Path
from typing import Any

from fecbench._errors import InputError, PluginError, describe_with_location
from fecbench.channels.base import Channel
from fecbench.interface import Codec
from fecbench.registry.file_use import recording_module

_loading = contextvars.ContextVar("loading", default=False)


class _StopLoading(BaseException):
    """Ends the loading of a file. No `except Exception` in that file can catch it."""


def end_loading() -> None:
    """Stop executing the plugin file that is being loaded, if there is one. A run calls this.

    A plugin file that starts a run is a script without a main guard. The classes that it has
    defined so far are used. Otherwise every worker would start a run of its own.
    """
    if _loading.get():
        raise _StopLoading


@dataclass(frozen=True)
class PluginFile:
    """A plugin file with its contents, so that every worker runs the same code.

    Attributes:
        fatal: How a worker died while loading it, if one did. It is then not loaded again.
    """

    path: Path
    source: bytes
    fatal: str = ""

    @classmethod
    def read(cls, path: Path) -> "PluginFile":
        """Read a plugin file without executing it."""
        try:
            return cls(path.resolve(), path.read_bytes())
        except OSError as error:
            remedy = "give the path of a Python file"
            raise InputError(f"cannot read plugin {path}: {error.strerror}; {remedy}") from None

    @property
    def module(self) -> str:
        """The name that it is imported under. An edited file is a new module."""
        return "fecbench_plugin_" + hashlib.sha256(bytes(self.path) + self.source).hexdigest()[:16]

    def classes(self) -> list[type[Any]]:
        """Return the codecs and channels that the file defines. The first call executes it."""
        found = self.fatal or _load(self)
        if isinstance(found, str):
            raise PluginError(f"plugin {self.path} does not load: {found}")
        if not found:
            remedy = 'subclass fecbench.Codec or fecbench.Channel, and set name = "..."'
            raise PluginError(f"plugin {self.path} has no codec or channel; {remedy}")
        return found


@functools.cache
def _load(plugin: PluginFile) -> list[type[Any]] | str:
    """Execute a plugin file once, and return its classes or else an error message."""
    path, name = plugin.path, plugin.module
    if str(path.parent) not in sys.path:  # like a script, it may import the files beside it
        sys.path.append(str(path.parent))
    spec = importlib.util.spec_from_loader(name, SourceFileLoader(name, str(path)))
    assert spec is not None
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    before = _loading.set(True)
    try:
        with contextlib.suppress(_StopLoading), recording_module(name):
            # Not through the loader: its bytecode cache misses an edit made within the second.
            exec(compile(plugin.source, path, "exec"), vars(module))
    except (Exception, SystemExit) as error:
        return describe_with_location(error)
    finally:
        _loading.reset(before)
    classes = dict.fromkeys(cls for _, cls in inspect.getmembers(module, inspect.isclass))
    own = [cls for cls in classes if cls.__module__ == name and "name" in vars(cls)]
    return [cls for cls in own if issubclass(cls, Codec | Channel)]
