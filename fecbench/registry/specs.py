"""Specs, `name` or `name:key=value,...`: reading, writing, and sweeping over lists of values."""

import enum
import itertools
import math
import numbers
import re
from collections.abc import Mapping
from pathlib import PurePath

from fecbench._errors import InputError

MAX_SWEEP = 200

_QUOTED = r"""(?:"[^"]*"|'[^']*')"""
_LIST = rf"\[(?>{_QUOTED}|[^\]])*+\]"
# Only a comma before `key=` separates, so that a path may hold one.
_SETTING = re.compile(
    rf"\s*([\w-]+)\s*=\s*({_QUOTED}|{_LIST}|.*?)(?:\s*,(?=\s*[\w-]+\s*=)|[\s,]*\Z)", re.DOTALL
)
_ITEM = re.compile(rf"""{_QUOTED}(?=\s*(?:,|\Z))|[^,\s][^,]*""")

Settings = dict[str, str | list[str]]


def fold(word: str) -> str:
    """Equal for the ways in which people write one name."""
    return word.strip().lower().replace("-", "_")


def name_in(spec: str) -> str:
    return spec.partition(":")[0].strip().lower()


def _unquoted(text: str) -> str:
    return text[1:-1] if re.fullmatch(_QUOTED, text) else text.strip()


def settings_in(spec: str) -> Settings:
    """A value in square brackets is a list. One in quotes is taken as it stands."""
    rest, settings = spec.partition(":")[2].strip().lstrip(","), Settings()
    while rest:
        found = _SETTING.match(rest)
        if not (found and found[2]):
            raise InputError(f"{spec}: cannot read {rest!r}; write name:key=value,key=value")
        key, value = found.groups()
        if fold(key) in map(fold, settings):
            raise InputError(f"{spec}: {key} is given twice; keep one")
        if re.fullmatch(_LIST, value):
            settings[key] = [_unquoted(item) for item in _ITEM.findall(value[1:-1])]
        else:
            settings[key] = _unquoted(value)
        rest = rest[found.end() :]
    return settings


def typed(value: object) -> str | None:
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


def spell(spec: str, settings: Mapping[str, str | list[str]]) -> str:
    """The name or spec with these added, as `settings_in` would read them."""
    name, _, rest = spec.partition(":")
    listed = [rest.strip(" ,"), *(f"{key}={_spelt(value)}" for key, value in settings.items())]
    return f"{name.strip()}:{','.join(filter(None, listed))}" if any(listed) else name.strip()


def sweep(spec: str) -> list[tuple[str, dict[str, str]]]:
    """A spec for every combination of the values in its lists, each with those that it took."""
    settings = settings_in(spec)
    lists = {key: list(dict.fromkeys(v)) for key, v in settings.items() if isinstance(v, list)}
    if not lists:
        return [(spec.strip(), {})]
    if not 0 < (count := math.prod(map(len, lists.values()))) <= MAX_SWEEP:
        raise InputError(f"{name_in(spec)}: a sweep must have 1 to {MAX_SWEEP} codecs, not {count}")
    choices = [dict(zip(lists, v, strict=True)) for v in itertools.product(*lists.values())]
    return [(spell(name_in(spec), settings | choice), choice) for choice in choices]
