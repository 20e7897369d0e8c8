"""Pickles the objects that a worker cannot import: those of a notebook, a script or a function.

A pickle names the functions that rebuild its objects. So the names of this module, of `_cached`
and of `_compiled` are in digests and in the keys of stored points, and must not change.
"""

import contextlib
import dis
import functools
import hashlib
import importlib.util
import io
import sys
from collections.abc import Callable, Iterator
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any, NamedTuple

import cloudpickle

from fecbench._init_args import RecordsInitArgs, init_args

# Python adds these to a class or a function, and none changes what it does.
_INCIDENTAL = ("__firstlineno__", "__slotnames__", "__static_attributes__")
_MAX_SPEC_LENGTH = 1000
_CACHED = type(functools.cache(print))


def _is_unimportable(name: str) -> bool:
    """Return whether a module is loaded in this process, but `import` would not find it."""
    top = name.partition(".")[0]
    found = (finder.find_spec(top, None) for finder in sys.meta_path)
    return name == "__main__" or (name in sys.modules and not any(found))


def _cached(function: Callable[..., Any], parameters: dict[str, Any]) -> Any:
    """Rebuild a function that was wrapped by `functools.lru_cache`."""
    return functools.lru_cache(**parameters)(function)


def _compiled(module: str, file: str, digest: str, name: str) -> Any:
    """Load an object from an extension that is not on the path, such as that of a %%cython cell."""
    if module not in sys.modules:
        if hashlib.sha256(Path(file).read_bytes()).hexdigest() != digest:
            raise ImportError(f"{file} has changed since the run began")
        spec = importlib.util.spec_from_file_location(module, file)
        assert spec
        assert spec.loader
        sys.modules[module] = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(sys.modules[module])
    return getattr(sys.modules[module], name)


class _Packer(cloudpickle.Pickler):  # type: ignore[misc]
    """A pickler that writes unimportable modules by value, and rebuilds unpicklable plugins."""

    def __init__(self, file: io.BytesIO, cleanup: contextlib.ExitStack) -> None:
        super().__init__(file)
        self._cleanup = cleanup
        self._is_unimportable = functools.cache(_is_unimportable)
        self._in_progress: frozenset[int] = frozenset()

    def _is_picklable(self, value: object, owner: object) -> bool:
        """Return whether `value`, which is `owner` or one of its attributes, can be pickled."""
        trial = _Packer(io.BytesIO(), self._cleanup)
        trial._in_progress = self._in_progress | {id(owner)}
        try:
            trial.dump(value)
        except Exception:
            return False
        return True

    def _reduce_to_constructor(self, instance: RecordsInitArgs) -> tuple[Any, ...]:
        """Reduce an instance to a call of its constructor, and the attributes that can be pickled.

        The constructor makes the others again, such as a native decoder.
        """
        positional, named = init_args(instance)
        state = {name: v for name, v in vars(instance).items() if self._is_picklable(v, instance)}
        constructor = functools.partial(type(instance), *positional, **named)
        return constructor, (), state

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, RecordsInitArgs) and id(value) not in self._in_progress:
            return (
                NotImplemented
                if self._is_picklable(value, value)
                else self._reduce_to_constructor(value)
            )
        home = getattr(value, "__module__", None) if callable(value) else None
        if not isinstance(home, str):
            return super().reducer_override(value)
        if isinstance(value, _CACHED) and (
            self._is_unimportable(home) or "<" in value.__qualname__
        ):
            return _cached, (value.__wrapped__, value.cache_parameters())
        if self._is_unimportable(home):
            module, name = sys.modules[home], getattr(value, "__name__", "")
            file = getattr(module, "__file__", None) or ""
            if file.endswith(tuple(EXTENSION_SUFFIXES)) and getattr(module, name, None) is value:
                digest = hashlib.sha256(Path(file).read_bytes()).hexdigest()
                return _compiled, (home, file, digest, name)
            if home not in cloudpickle.list_registry_pickle_by_value():
                cloudpickle.register_pickle_by_value(module)
                self._cleanup.callback(cloudpickle.unregister_pickle_by_value, module)
        return super().reducer_override(value)


def _imports(code: CodeType) -> Iterator[str]:
    return (step.argval for step in dis.get_instructions(code) if step.opname == "IMPORT_NAME")


class _Digester(_Packer):
    """A pickler for hashing. It leaves out what differs when the same code is run again."""

    def __init__(self, file: io.BytesIO, cleanup: contextlib.ExitStack) -> None:
        super().__init__(file, cleanup)
        self.modules: set[str] = set()
        self.texts: set[str] = set()

    def persistent_id(self, value: Any) -> Any:
        if type(value) is str:
            if len(value) < _MAX_SPEC_LENGTH:
                self.texts.add(value)
            return sys.intern(value)  # a pickle tells whether equal strings are one object
        if type(value) in (set, frozenset):
            return [type(value), *sorted(value, key=repr)]
        if isinstance(value, CodeType):  # without its file and its lines
            self.modules.update(_imports(value))
            names = value.co_names, value.co_varnames, value.co_freevars
            arguments = value.co_argcount, value.co_kwonlyargcount, value.co_flags
            return value.co_code, value.co_exceptiontable, value.co_consts, names, arguments
        return None

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, ModuleType):
            self.modules.add(value.__name__)
        if type(value).__module__.startswith("numba.") and hasattr(value, "py_func"):
            return type(value), (value.targetoptions,), value.py_func  # without numba's random id
        reduced = super().reducer_override(value)
        if not isinstance(value, type | FunctionType):
            return reduced
        if reduced is NotImplemented:  # it will be imported
            self.modules.add(value.__module__)
        elif isinstance(value, type) and len(reduced) > 2:  # its arguments hold a random id
            members = {key: v for key, v in reduced[2][0].items() if key not in _INCIDENTAL}
            return type, (value.__name__, value.__bases__), members
        elif isinstance(value, FunctionType) and len(reduced) > 2:  # without its module's file
            return FunctionType, (value.__code__,), reduced[2]
        return reduced


class Pickle(NamedTuple):
    """A pickle, with the fields of `PickledPlugin` that are found while it is written."""

    data: bytes
    digest: str
    modules: frozenset[str]
    texts: frozenset[str]


def pickled(value: object) -> Pickle:
    """Pickle a value, and compute its digest."""
    data, canonical_bytes = io.BytesIO(), io.BytesIO()
    with contextlib.ExitStack() as cleanup:
        _Packer(data, cleanup).dump(value)
        digester = _Digester(canonical_bytes, cleanup)
        digester.dump(value)
    modules = frozenset(name.partition(".")[0] for name in digester.modules if name)
    digest = hashlib.sha256(canonical_bytes.getvalue()).hexdigest()
    return Pickle(data.getvalue(), digest, modules, frozenset(digester.texts))
