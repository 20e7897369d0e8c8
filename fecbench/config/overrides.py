"""From a suite as it was written to the one that is run: options, variables and sweeps."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from fecbench._errors import InputError, suggest
from fecbench.channels.base import Channel
from fecbench.config.schema import (
    CodecEntry,
    Comparison,
    GivenCodecEntry,
    GivenComparison,
    StopRule,
    Suite,
    validated,
)
from fecbench.interface import Codec
from fecbench.registry import PickledPlugin
from fecbench.registry.specs import check_spec_length, normalise, sweep

_VARIABLE = re.compile(r"\$\{([\w-]+)\}")
_PLACEHOLDER = re.compile(r"\{([\w-]+)\}")
_OPTIONS = "options"


def _named(given: object, kind: type[Any]) -> tuple[str, PickledPlugin | None]:
    """A spec, and the object that it stands for, if any."""
    if isinstance(given, str):
        return given, None
    if (parcel := PickledPlugin.pack(given)).kind is not kind:
        noun = parcel.kind.__name__.lower()
        raise InputError(
            f"{parcel.spec} is a {noun}; give it as one, not as a {kind.__name__.lower()}"
        )
    return parcel.spec, parcel


def _entrant(given: object) -> GivenCodecEntry:
    table = dict(given) if isinstance(given, Mapping) else {"spec": given}
    if "spec" in table:
        table["spec"], table["parcel"] = _named(table["spec"], Codec)
    return validated(GivenCodecEntry, table, _OPTIONS)


def _with_each(
    suite: Suite, change: Callable[[CodecEntry], Iterable[CodecEntry]], path: Path | None = None
) -> Suite:
    """Every codec replaced by those that `change` makes of it. Errors name the suite's `path`."""
    comparisons = []
    for section, table in enumerate(suite.comparison, 1):
        try:
            codecs = [new for old in table.codecs for new in change(old)]
        except InputError as error:
            raise InputError(f"{table.place(path, section)}{error}") from None
        comparisons.append(table.model_copy(update={"codecs": codecs}))
    return suite.model_copy(update={"comparison": comparisons})


def apply_overrides(
    suite: Suite | None,
    codecs: Sequence[object],
    channel: object,
    noise: str | float | Sequence[float] | None,
    seed: int | str | None,
    limits: Mapping[str, Any],
) -> Suite:
    """Apply the options of a run. Extra codecs join every comparison, or form one of their own."""
    entrants: list[CodecEntry] = [_entrant(given) for given in codecs]
    comparisons: list[Comparison] = list(suite.comparison) if suite else []
    if suite is None or channel is not None or noise is not None:
        if not (codecs and channel):
            raise InputError(
                "a comparison needs codecs and a channel, as in --codec ctree --channel bsc"
            )
        spec, parcel = _named(channel, Channel)
        levels = getattr(channel, "noise", "auto") if noise is None else noise
        own = {"channel": spec, "parcel": parcel, "noise": levels, "codecs": entrants}
        comparisons.append(validated(GivenComparison, own, _OPTIONS))
    else:
        comparisons = [c.model_copy(update={"codecs": c.codecs + entrants}) for c in comparisons]
    table = (
        dict(suite or {}) | {"comparison": comparisons} | ({} if seed is None else {"seed": seed})
    )
    stop = validated(StopRule, limits, _OPTIONS)
    return _with_each(
        validated(Suite, table, _OPTIONS),
        lambda entrant: [entrant.model_copy(update={"stop": entrant.stop.overridden_by(stop)})],
    )


def substitute_variables(suite: Suite, settings: Mapping[str, object], path: Path | None) -> Suite:
    """Replace each ${name} in a spec. One that takes a setting then counts as given."""
    values = {name.lower(): value for name, value in suite.variables.items()}
    given = {name.strip().lower(): str(value) for name, value in settings.items()}

    def value_of(name: str) -> str:
        if name.lower() not in values:
            raise InputError(f"the suite has no variable {name!r}; {suggest(name, values)}")
        return given.get(name.lower(), values[name.lower()])

    def filled(entrant: CodecEntry) -> Iterator[CodecEntry]:
        if given.keys() & {name.lower() for name in _VARIABLE.findall(entrant.spec)}:
            entrant = GivenCodecEntry.model_construct(**dict(entrant))
        check_spec_length(sum(len(value_of(name)) for name in _VARIABLE.findall(entrant.spec)))
        spec = _VARIABLE.sub(lambda found: value_of(found[1]), entrant.spec)
        yield entrant.model_copy(update={"spec": spec})

    for name in given:
        value_of(name)
    return _with_each(suite, filled, path)


def _label(pattern: str, choice: Mapping[str, str]) -> str:
    """Each {key} becomes its value, and the keys that it leaves out are added."""
    values = {normalise(key): value for key, value in choice.items()}
    named = {normalise(key) for key in _PLACEHOLDER.findall(pattern)}
    label = _PLACEHOLDER.sub(lambda found: values.get(normalise(found[1]), found[0]), pattern)
    return ", ".join([label, *(f"{k}={v}" for k, v in choice.items() if normalise(k) not in named)])


def expand_sweeps(suite: Suite, path: Path | None) -> Suite:
    """A codec of its own for each value in a list."""

    def swept(entrant: CodecEntry) -> Iterator[CodecEntry]:
        for spec, choice in sweep(entrant.spec):
            label = entrant.label and _label(entrant.label, choice)
            yield entrant.model_copy(update={"spec": spec, "label": label})

    return _with_each(suite, swept, path)
