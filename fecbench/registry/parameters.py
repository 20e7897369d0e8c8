"""A plugin's parameters, read from its constructor, and values for them as people type them."""

import inspect
import os
import re
import types
import typing
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Any, Literal

from fecbench._errors import InputError, suggest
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
    help: str

    @property
    def expects(self) -> str:
        """What it takes, in words."""
        if Fraction in self.kinds:
            return _WORDS[Fraction]
        words = [" or ".join(map(str, _choices(kind))) or _WORDS.get(kind) for kind in self.kinds]
        return " or ".join(word for word in words if word) or "any value"

    def convert(self, value: Any, folder: Path) -> Any:
        """`value` as the annotation asks. A relative path starts from `folder`."""
        if value is None and types.NoneType in self.kinds:
            return None
        if Fraction in self.kinds and self.name == "rate":
            return as_rate(value)
        for kind in self.kinds:
            try:
                return _convert(kind, value, folder)
            except (ValueError, ArithmeticError, KeyError):
                continue
        raise InputError(f"{self.name} must be {self.expects}, not {value!r}")


def _choices(kind: Any) -> tuple[Any, ...]:
    return typing.get_args(kind) if typing.get_origin(kind) is Literal else ()


def _convert(kind: Any, value: Any, folder: Path) -> Any:
    text = str(value).strip()
    if choices := _choices(kind):
        return {_fold(str(choice)): choice for choice in choices}[_fold(text)]
    if kind is bool:
        return _TRUTH[text.lower()]
    if kind is int:
        number = Decimal(text)  # so that 5e7 is exact
        if number.adjusted() > 40 or number != int(number):
            raise ValueError(text)
        return int(number)
    if kind is float:
        return float(Fraction(text)) if "/" in text else float(text)
    if kind is Fraction:
        return Fraction(text)
    if kind in (Path, str) and not isinstance(value, str | int | os.PathLike):
        raise ValueError(text)
    if kind is Path:
        return (folder / Path(text).expanduser()).absolute()
    if kind is types.NoneType:
        return {"none": None}[text.lower()]
    if kind is REQUIRED and isinstance(value, str):  # neither annotation nor default to go by
        return Parameter("", (int, float, bool, str), None, "").convert(value, folder)
    return text if kind is str else value  # any other kind is for the constructor to judge


def _fold(word: str) -> str:
    return word.lower().replace("-", "_")


def parameters_of(cls: type[Any]) -> dict[str, Parameter]:
    """The constructor's named arguments, with help from the `Args:` section of the docstring."""
    try:
        hints = typing.get_type_hints(cls.__init__)
    except NameError:  # an annotation that only a type checker can resolve
        hints = {}
    section = f"{inspect.getdoc(cls)}\n{inspect.getdoc(cls.__init__)}".partition("Args:")[2]
    helps = dict(re.findall(r"^ {4}(\w+): (.*(?:\n {8}.*)*)", section, re.MULTILINE))
    found = {}
    for name, argument in inspect.signature(cls).parameters.items():
        if argument.kind in (argument.VAR_POSITIONAL, argument.VAR_KEYWORD):
            continue
        untyped = argument.default is None or argument.default is REQUIRED
        hint = hints.get(name, REQUIRED if untyped else type(argument.default))
        union = typing.get_origin(hint) in (typing.Union, types.UnionType)
        kinds = typing.get_args(hint) if union else (hint,)
        found[name] = Parameter(
            name, kinds, argument.default, " ".join(helps.get(name, "").split())
        )
    return found


def bind(cls: type[Any], given: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    """A checked value for every parameter of `cls`, defaults included."""
    known = {_fold(name): parameter for name, parameter in parameters_of(cls).items()}
    values = {}
    for key, value in given.items():
        if (parameter := known.get(_fold(key))) is None:
            raise InputError(f"unknown parameter {key!r}; {suggest(key, known)}")
        if parameter.name in values:
            raise InputError(f"{parameter.name} is given twice; keep one")
        values[parameter.name] = parameter.convert(value, folder)
    for parameter in known.values():
        if values.setdefault(parameter.name, parameter.default) is REQUIRED:
            raise InputError(f"{parameter.name} has no default; add {parameter.name}=VALUE")
    return values
