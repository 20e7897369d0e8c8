"""Pickles of objects that no worker could import: those of a notebook, a script or a function."""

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

# Python adds these to a class or a function, and none bears on what it does.
_INCIDENTAL = ("__firstlineno__", "__slotnames__", "__static_attributes__")
_LONGEST_SPEC = 1000
_CACHED = type(functools.cache(print))


def _is_stray(name: str) -> bool:
    """Whether a module that is loaded here is one that `import` would not find."""
    top = name.partition(".")[0]
    found = (finder.find_spec(top, None) for finder in sys.meta_path)
    return name == "__main__" or (name in sys.modules and not any(found))


def _cached(function: Callable[..., Any], parameters: dict[str, Any]) -> Any:
    return functools.lru_cache(**parameters)(function)


def _compiled(module: str, file: str, digest: str, name: str) -> Any:
    """From an extension that is not on the path, such as that of a %%cython cell."""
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
    def __init__(self, file: io.BytesIO, strays: contextlib.ExitStack) -> None:
        super().__init__(file)
        self._strays = strays
        self._is_stray = functools.cache(_is_stray)
        self._on_trial: frozenset[int] = frozenset()

    def _travels(self, value: object, owner: object) -> bool:
        """Whether the owner, or a part of it, can be pickled."""
        trial = _Packer(io.BytesIO(), self._strays)
        trial._on_trial = self._on_trial | {id(owner)}
        try:
            trial.dump(value)
        except Exception:
            return False
        return True

    def _rebuilt(self, made: RecordsInitArgs) -> tuple[Any, ...]:
        """The constructor makes again what cannot travel, such as a native decoder. The rest is
        then put back as it is now."""
        positional, named = init_args(made)
        state = {name: v for name, v in vars(made).items() if self._travels(v, made)}
        constructor = functools.partial(type(made), *positional, **named)
        return constructor, (), state

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, RecordsInitArgs) and id(value) not in self._on_trial:
            return NotImplemented if self._travels(value, value) else self._rebuilt(value)
        home = getattr(value, "__module__", None) if callable(value) else None
        if not isinstance(home, str):
            return super().reducer_override(value)
        if isinstance(value, _CACHED) and (self._is_stray(home) or "<" in value.__qualname__):
            return _cached, (value.__wrapped__, value.cache_parameters())
        if self._is_stray(home):
            module, name = sys.modules[home], getattr(value, "__name__", "")
            file = getattr(module, "__file__", None) or ""
            if file.endswith(tuple(EXTENSION_SUFFIXES)) and getattr(module, name, None) is value:
                digest = hashlib.sha256(Path(file).read_bytes()).hexdigest()
                return _compiled, (home, file, digest, name)
            if home not in cloudpickle.list_registry_pickle_by_value():
                cloudpickle.register_pickle_by_value(module)
                self._strays.callback(cloudpickle.unregister_pickle_by_value, module)
        return super().reducer_override(value)


def _imports(code: CodeType) -> Iterator[str]:
    return (step.argval for step in dis.get_instructions(code) if step.opname == "IMPORT_NAME")


class _Digester(_Packer):
    """Writes what `_Packer` would, without what differs when the same code is run again."""

    def __init__(self, file: io.BytesIO, strays: contextlib.ExitStack) -> None:
        super().__init__(file, strays)
        self.modules: set[str] = set()
        self.texts: set[str] = set()

    def persistent_id(self, value: Any) -> Any:
        if type(value) is str:
            if len(value) < _LONGEST_SPEC:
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
            return type(value), (value.targetoptions,), value.py_func  # its own has a random id
        reduced = super().reducer_override(value)
        if not isinstance(value, type | FunctionType):
            return reduced
        if reduced is NotImplemented:  # it will be imported
            self.modules.add(value.__module__)
        elif isinstance(value, type) and len(reduced) > 2:  # its arguments hold a random id
            members = {key: v for key, v in reduced[2][0].items() if key not in _INCIDENTAL}
            return type, (value.__name__, value.__bases__), members
        elif isinstance(value, FunctionType) and len(reduced) > 2:  # they hold its module's file
            return FunctionType, (value.__code__,), reduced[2]
        return reduced


class Pickle(NamedTuple):
    data: bytes
    digest: str  # equal for equal code and state, in any process
    modules: frozenset[str]  # the top-level ones that it imports
    texts: frozenset[str]  # its strings, among which may be the specs of codecs that it builds


def pickled(value: object) -> Pickle:
    with contextlib.ExitStack() as strays:
        _Packer(data := io.BytesIO(), strays).dump(value)
        (digester := _Digester(essence := io.BytesIO(), strays)).dump(value)
    modules = frozenset(name.partition(".")[0] for name in digester.modules if name)
    digest = hashlib.sha256(essence.getvalue()).hexdigest()
    return Pickle(data.getvalue(), digest, modules, frozenset(digester.texts))
