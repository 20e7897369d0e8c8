"""A plugin's parameters, read from its constructor, and values for them as people type them."""

import enum
import inspect
import os
import re
import types
import typing
from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Any, Literal

from fecbench._errors import InputError, suggest
from fecbench._init_args import signature_of
from fecbench._numbers import as_fraction, check_digits
from fecbench.registry.specs import normalise
from fecbench.support import as_rate

REQUIRED = inspect.Parameter.empty

_TRUTH = {"true": True, "yes": True, "on": True, "1": True}
_TRUTH |= {"false": False, "no": False, "off": False, "0": False}
_WORDS: dict[Any, str] = {
    bool: "true or false",
    int: "a whole number",
    float: "a number",
    Fraction: "a fraction",
    Path: "a path",
    str: "text",
}


@dataclass(frozen=True)
class Parameter:
    name: str
    kinds: tuple[Any, ...]  # the members of its annotation, if that is a union
    default: Any
    inherited: bool = False  # it reaches a base class through **kwargs

    @property
    def expects(self) -> str:
        """What it takes, in words."""
        if Fraction in self.kinds:
            return _WORDS[Fraction]
        return " or ".join(filter(None, map(_in_words, self.kinds))) or "any value"

    def convert(self, value: Any, folder: Path) -> Any:
        """`value` as the annotation asks. A relative path starts from `folder`."""
        if value is None and types.NoneType in self.kinds:
            return None
        if Fraction in self.kinds and self.name == "rate":
            return as_rate(value)
        beyond: InputError | None = None  # a number beyond the limits
        for kind in self.kinds:
            try:
                return _convert(kind, value, folder)
            except (ValueError, ArithmeticError, KeyError) as error:
                beyond = beyond or (error if isinstance(error, InputError) else None)
        if beyond:
            raise InputError(f"{self.name} must be {self.expects}, and {beyond}")
        raise InputError(f"{self.name} must be {self.expects}, not {value!r}")


def _choices(kind: Any) -> dict[str, Any]:
    if typing.get_origin(kind) is Literal:
        return {str(choice): choice for choice in typing.get_args(kind)}
    if isinstance(kind, enum.EnumType):
        members: Mapping[str, enum.Enum] = kind.__members__
        return {name.lower(): choice for name, choice in members.items()}
    return {}


def _series(kind: Any) -> tuple[type[Any], Any] | None:
    """For a list or a tuple, that type and the type of its items."""
    origin = typing.get_origin(kind) or kind
    if origin not in (list, tuple, Sequence):
        return None
    items = set(typing.get_args(kind)) - {...}
    return list if origin is list else tuple, items.pop() if len(items) == 1 else REQUIRED


def _in_words(kind: Any) -> str:
    if series := _series(kind):
        return f"a list with commas, each {_in_words(series[1]) or 'any value'}"
    return " or ".join(_choices(kind)) or _WORDS.get(kind, "")


def _convert(kind: Any, value: Any, folder: Path) -> Any:
    text = (value.name if isinstance(value, enum.Enum) else str(value)).strip()
    text = text if kind in (Path, str) else text.replace("\N{MINUS SIGN}", "-")
    if choices := _choices(kind):
        return {normalise(name): choice for name, choice in choices.items()}[normalise(text)]
    if series := _series(kind):
        items = value if isinstance(value, list | tuple) else re.findall(r"[^\s,;()]+", text)
        return series[0](_convert(series[1], item, folder) for item in items)
    if kind is bool:
        return _TRUTH[text.lower()]
    if kind is int:
        check_digits(text)
        if re.match("0[box]", text):
            return int(text, 0)
        number = Decimal(text)  # so that 5e7 is exact
        if number.adjusted() > 40 or number != int(number):
            raise ValueError(text)
        return int(number)
    if kind is float:
        return float(_convert(Fraction, text, folder)) if "/" in text else float(text)
    if kind is Fraction:
        return as_fraction(text)
    if kind in (Path, str) and not isinstance(value, str | int | os.PathLike):
        raise ValueError(text)
    if kind is Path:
        return (folder / Path(text).expanduser()).absolute()
    if kind is types.NoneType:
        return {"none": None}[text.lower()]
    if kind is REQUIRED and isinstance(value, str):  # neither annotation nor default to go by
        return Parameter("", (int, float, bool, str), None).convert(value, folder)
    return text if kind is str else value  # any other kind is for the constructor to judge


def parameters_of(cls: type[Any]) -> dict[str, Parameter]:
    """The constructor's named arguments, and those of a base that it passes **kwargs on to."""
    try:
        hints = typing.get_type_hints(cls.__init__)
    except NameError:  # an annotation that only a type checker can resolve
        hints = {}
    found: dict[str, Parameter] = {}
    bases = [base for base in cls.__mro__ if "__init__" in vars(base)][1:]
    for name, argument in signature_of(cls).parameters.items():
        if argument.kind == argument.VAR_KEYWORD:
            theirs = [p for p in parameters_of(bases[0]).values() if p.name not in found]
            found |= {p.name: replace(p, inherited=True) for p in theirs}
        elif argument.kind != argument.VAR_POSITIONAL:
            untyped = argument.default is None or argument.default is REQUIRED
            hint = hints.get(name, REQUIRED if untyped else _kind_of(argument.default))
            union = typing.get_origin(hint) in (typing.Union, types.UnionType)
            kinds = typing.get_args(hint) if union else (hint,)
            found[name] = Parameter(name, kinds, argument.default)
    return found


def _kind_of(default: object) -> type[Any]:
    return Path if isinstance(default, Path) else type(default)


def summary_of(cls: type[Any]) -> str:
    return inspect.cleandoc(cls.__doc__ or "").partition("\n")[0]


def help_of(cls: type[Any]) -> dict[str, str]:
    """What docstrings in the Google, NumPy or Sphinx style say of each parameter."""
    import docstring_parser  # workers never need it

    owners = [owner for base in cls.__mro__[:-1] for owner in (base, vars(base).get("__init__"))]
    texts = [owner.__doc__ for owner in reversed(owners) if owner and owner.__doc__]
    listed = [argument for text in texts for argument in docstring_parser.parse(text).params]
    # The last wins, and an attribute tells of a parameter only where nothing else does.
    found = sorted(listed, key=lambda argument: argument.args[0] != "attribute")
    return {argument.arg_name: " ".join((argument.description or "").split()) for argument in found}


def bind(
    cls: type[Any], given: Mapping[str, Any], folder: Path, apart: Container[str] = ()
) -> dict[str, Any]:
    """A checked value for every parameter of `cls`, defaults included, but for those `apart`."""
    known = {normalise(name): p for name, p in parameters_of(cls).items() if name not in apart}
    values = {}
    for key, value in given.items():
        if (parameter := known.get(normalise(key))) is None:
            raise InputError(f"unknown parameter {key!r}; {suggest(key, known)}")
        if parameter.name in values:
            raise InputError(f"{parameter.name} is given twice; keep one")
        values[parameter.name] = parameter.convert(value, folder)
    own = {p.name: p.default for p in known.values() if not p.inherited}
    if missing := [name for name, value in (own | values).items() if value is REQUIRED]:
        raise InputError(f"{missing[0]} has no default; add {missing[0]}=VALUE")
    return own | values
