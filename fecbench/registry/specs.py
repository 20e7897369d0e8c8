"""Specs, `name` or `name:key=value,...`: reading, writing, and sweeping over lists of values."""

import contextlib
import enum
import itertools
import math
import numbers
import re
import string
from collections.abc import Iterable, Iterator, Mapping
from pathlib import PurePath

from fecbench._errors import InputError
from fecbench._init_args import RecordsInitArgs, arguments_of

MAX_SWEEP = 200
_MAX_SPEC_LENGTH = 1 << 17  # what Linux allows one word of a command
_MAX_SETTINGS = 1000
_MAX_DEPTH = 32  # a table may hold itself

_QUOTED = r"""(?:"[^"]*"|'[^']*')"""
_LIST = rf"\[(?>{_QUOTED}|[^\]])*+\]"
# Only a comma before `key=` separates, so that a path may hold one.
_SETTING = re.compile(
    rf"\s*([\w-]+)\s*=\s*+({_QUOTED}|{_LIST}|.*?)"
    r"(?:(?:(?<!\s)\s+)?,(?=\s*[\w-]+\s*=)|\Z)",  # each run of blanks is read once
    re.DOTALL,
)
_WITH_SETTINGS = re.compile(r"\s*[\w-]+\s*:\s*[\w-]+\s*=")
_ITEM = re.compile(rf"""{_QUOTED}(?=\s*(?:,|\Z))|[^,\s][^,]*""")

Settings = dict[str, str | list[str]]


def normalise(word: str) -> str:
    """Equal for the ways in which people write one name."""
    return word.strip().lower().replace("-", "_")


def spec_name(spec: str) -> str:
    return spec.partition(":")[0].strip().lower()


def _unquoted(text: str) -> str:
    return text[1:-1] if re.fullmatch(_QUOTED, text) else text.strip()


def check_spec_length(length: int) -> None:
    if length > _MAX_SPEC_LENGTH:
        raise InputError(
            f"a spec is over the limit of {_MAX_SPEC_LENGTH:,} characters; put its data in a file"
        )


def parse_parameters(spec: str) -> Settings:
    """A value in square brackets is a list. One in quotes is taken as it stands."""
    check_spec_length(len(spec))
    rest = spec.partition(":")[2].strip().lstrip(",").rstrip("," + string.whitespace)
    settings = Settings()
    while rest:
        found = _SETTING.match(rest)
        if not (found and found[2]):
            raise InputError(f"{spec}: cannot read {rest!r}; write name:key=value,key=value")
        if len(settings) == _MAX_SETTINGS:
            raise InputError(
                f"{spec_name(spec)}: a spec may have at most {_MAX_SETTINGS} parameters"
            )
        key, value = found.groups()
        if normalise(key) in map(normalise, settings):
            raise InputError(f"{spec}: {key} is given twice; keep one")
        if re.fullmatch(_LIST, value):
            settings[key] = [_unquoted(item) for item in _ITEM.findall(value[1:-1])]
        else:
            settings[key] = _unquoted(value)
        rest = rest[found.end() :]
    return settings


def texts_in(value: object, depth: int = _MAX_DEPTH) -> Iterator[str | PurePath]:
    """Yield the texts and paths in a value: in its lists and tables, in the settings of any spec,
    and in the arguments of any codec or channel."""
    parts: Iterable[object] = ()
    if isinstance(value, str | PurePath):
        yield value
    if isinstance(value, str) and _WITH_SETTINGS.match(value):
        with contextlib.suppress(InputError):
            parts = parse_parameters(value).values()
    elif isinstance(value, RecordsInitArgs):
        parts = arguments_of(value).values()
    elif isinstance(value, Mapping):
        parts = value.values()
    elif isinstance(value, list | tuple | set | frozenset):
        parts = value
    for part in parts if depth else ():
        if not isinstance(part, numbers.Number):
            yield from texts_in(part, depth - 1)


def format_value(value: object) -> str | None:
    """The value as one would type it in a spec, if one could."""
    if isinstance(value, bool | None):
        return str(value).lower()
    if isinstance(value, enum.Enum):
        return value.name.lower()
    if isinstance(value, str | numbers.Real | PurePath):
        return str(value)
    if isinstance(value, list | tuple) and all(isinstance(v, numbers.Real) for v in value):
        return ",".join(map(str, value))
    return None


def _quoted(text: str, special: str) -> str:
    if text and not re.search(rf"""^[\s\["']|[\s,]$|{special}""", text):
        return text
    return f"'{text}'" if '"' in text else f'"{text}"'


def _spelt(value: str | list[str]) -> str:
    if isinstance(value, str):
        return _quoted(value, r",\s*[\w-]+\s*=")
    return "[{}]".format(",".join(_quoted(item, r"""[,\]"']""") for item in value))


def format_spec(spec: str, settings: Mapping[str, str | list[str]]) -> str:
    """The name or spec with these added, as `settings_in` would read them."""
    name, _, rest = spec.partition(":")
    listed = [rest.strip(" ,"), *(f"{key}={_spelt(value)}" for key, value in settings.items())]
    return f"{name.strip()}:{','.join(filter(None, listed))}" if any(listed) else name.strip()


def sweep(spec: str) -> list[tuple[str, dict[str, str]]]:
    """A spec for every combination of the values in its lists, each with those that it took."""
    settings = parse_parameters(spec)
    lists = {key: list(dict.fromkeys(v)) for key, v in settings.items() if isinstance(v, list)}
    if not lists:
        return [(spec.strip(), {})]
    if not 0 < (count := math.prod(map(len, lists.values()))) <= MAX_SWEEP:
        raise InputError(
            f"{spec_name(spec)}: a sweep must have 1 to {MAX_SWEEP} codecs, not {count}"
        )
    choices = [dict(zip(lists, v, strict=True)) for v in itertools.product(*lists.values())]
    return [(format_spec(spec_name(spec), settings | choice), choice) for choice in choices]
