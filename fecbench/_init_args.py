"""Records the arguments of a constructor, so that an instance can be labelled and rebuilt."""

import inspect
from typing import Any, Self

_CALL = "_fecbench_call"  # this name is in the digest of every instance, so it must not change


class RecordsInitArgs:
    """A base class that stores the constructor's arguments in each instance."""

    def __new__(cls, *positional: Any, **named: Any) -> Self:
        instance = super().__new__(cls)
        vars(instance)[_CALL] = positional, named
        return instance


def init_args(instance: RecordsInitArgs) -> tuple[tuple[Any, ...], dict[str, Any]]:
    """Return the positional and the keyword arguments of the constructor, as they were given."""
    positional, named = vars(instance)[_CALL]
    return positional, named


def signature_of(cls: type[Any]) -> inspect.Signature:
    """Return the signature of `cls.__init__`, without `self`.

    `inspect.signature(cls)` would return that of `RecordsInitArgs.__new__`.
    """
    if cls.__init__ is object.__init__:
        return inspect.Signature()
    return inspect.Signature(list(inspect.signature(cls.__init__).parameters.values())[1:])


def arguments_of(instance: RecordsInitArgs) -> dict[str, Any]:
    """Return the constructor's arguments by name, with the defaults of those not given."""
    (positional, named), parameters = init_args(instance), signature_of(type(instance)).parameters
    leading = [p.name for p in parameters.values() if p.kind <= p.POSITIONAL_OR_KEYWORD]
    defaults = {name: p.default for name, p in parameters.items() if p.default is not p.empty}
    given = defaults | dict(zip(leading, positional, strict=False)) | named
    return {name: given[name] for name in [*parameters, *given] if name in given}
