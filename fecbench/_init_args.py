"""Codecs and channels keep their constructor's arguments, to be named and rebuilt elsewhere."""

import inspect
from typing import Any, Self

_CALL = "_fecbench_call"


class RecordsInitArgs:
    def __new__(cls, *positional: Any, **named: Any) -> Self:
        made = super().__new__(cls)
        vars(made)[_CALL] = positional, named
        return made


def call_of(made: RecordsInitArgs) -> tuple[tuple[Any, ...], dict[str, Any]]:
    """The positional and the named arguments, as they were given."""
    positional, named = vars(made)[_CALL]
    return positional, named


def signature_of(cls: type[Any]) -> inspect.Signature:
    """That of `__init__`, without `self`. Python's own would be that of `Remembering.__new__`."""
    own = (
        []
        if cls.__init__ is object.__init__
        else inspect.signature(cls.__init__).parameters.values()
    )
    return inspect.Signature(list(own)[1:])


def arguments_of(made: RecordsInitArgs) -> dict[str, Any]:
    """Every argument that has a name, defaults included."""
    (positional, named), parameters = call_of(made), signature_of(type(made)).parameters
    leading = [p.name for p in parameters.values() if p.kind <= p.POSITIONAL_OR_KEYWORD]
    defaults = {name: p.default for name, p in parameters.items() if p.default is not p.empty}
    given = defaults | dict(zip(leading, positional, strict=False)) | named
    return {name: given[name] for name in [*parameters, *given] if name in given}
