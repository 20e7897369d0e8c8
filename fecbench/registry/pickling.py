"""Pickles of objects that no worker could import: those of a notebook, a script or a function."""

import contextlib
import dis
import functools
import hashlib
import io
import sys
from collections.abc import Iterator
from types import CodeType, FunctionType, ModuleType
from typing import Any, NamedTuple

import cloudpickle

from fecbench._arguments import Remembering, call_of

# Python adds these to a class or a function, and none bears on what it does.
_INCIDENTAL = ("__firstlineno__", "__slotnames__", "__static_attributes__")
_LONGEST_SPEC = 1000


def _is_stray(name: str) -> bool:
    """Whether a module that is loaded here is one that `import` would not find."""
    top = name.partition(".")[0]
    return not any(finder.find_spec(top, None) for finder in sys.meta_path)


class _Packer(cloudpickle.Pickler):  # type: ignore[misc]
    def __init__(self, file: io.BytesIO, strays: contextlib.ExitStack) -> None:
        super().__init__(file)
        self._strays = strays
        self._seen = {"__main__"}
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

    def _rebuilt(self, made: Remembering) -> tuple[Any, ...]:
        """The constructor makes again what cannot travel, such as a native decoder. The rest is
        then put back as it is now."""
        positional, named = call_of(made)
        state = {name: v for name, v in vars(made).items() if self._travels(v, made)}
        constructor = functools.partial(type(made), *positional, **named)
        return constructor, (), state

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, Remembering) and id(value) not in self._on_trial:
            return NotImplemented if self._travels(value, value) else self._rebuilt(value)
        if isinstance(value, type | FunctionType) and (name := value.__module__) not in self._seen:
            self._seen.add(name)
            registered = name in cloudpickle.list_registry_pickle_by_value()
            if name in sys.modules and not registered and _is_stray(name):
                cloudpickle.register_pickle_by_value(module := sys.modules[name])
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
