"""What to measure: a suite, from a TOML file or a shipped name."""

import difflib
import os
import re
from collections.abc import Iterable, Mapping
from decimal import Decimal
from pathlib import Path
from typing import Annotated, Any, Literal, TypeVar

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    InstanceOf,
    ValidationError,
    model_validator,
)

from fecbench._errors import InputError, suggest
from fecbench._numbers import check_digits
from fecbench.config.noise_levels import parse_noise
from fecbench.config.toml_file import read_toml
from fecbench.registry import PickledPlugin
from fecbench.registry.specs import format_spec, format_value, normalise
from fecbench.support import as_rate

SHIPPED = Path(__file__).parents[1] / "suites"
MAX_COUNT = 2**62
FIGURES = ("ber", "fer", "throughput", "tradeoff", "latency", "survival", "histogram", "exponents")


def _whole(value: Any) -> Any:
    """Lets 1e6 stand for a count."""
    if isinstance(value, bool):
        raise ValueError(f"should be a whole number, not {value}")
    if isinstance(value, str):
        check_digits(value)
    if isinstance(value, str) and re.fullmatch(r"\s*\d+(\.\d+)?[eE]\+?\d{1,2}\s*", value):
        return Decimal(value)
    return value


def _listed(value: Any) -> Any:
    return [value] if isinstance(value, str) else value


def _names(value: Any) -> Any:
    if isinstance(value, str):
        return [name.strip() for name in value.split(",")]
    if isinstance(value, list) and all(isinstance(name, str) for name in value):
        return value
    if isinstance(value, Mapping) and all(type(at) in (str, int) for at in value.values()):
        return value
    raise ValueError('should be a list such as ["noise", "fer"], or a table such as {noise = 1}')


def _figure(name: Any) -> str:
    if (folded := str(name).strip().lower()) not in FIGURES:
        raise ValueError(f"unknown figure {name!r}; {suggest(str(name), FIGURES)}")
    return folded


Noise = Annotated[list[float] | Literal["auto"], BeforeValidator(parse_noise)]
Count = Annotated[int, BeforeValidator(_whole), Field(ge=1, le=MAX_COUNT)]
Seconds = Annotated[float, Field(gt=0)]
ErrorRate = Annotated[float, Field(ge=1e-15, le=0.99)]
Texts = Annotated[list[str], BeforeValidator(_listed)]
Names = Annotated[list[str] | dict[str, str | int], BeforeValidator(_names)]
Figures = Annotated[list[Annotated[str, BeforeValidator(_figure)]], BeforeValidator(_listed)]


class _Table(BaseModel):
    model_config = ConfigDict(frozen=True)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, data: Any) -> Any:
        if not isinstance(data, Mapping):
            return data
        table = {}
        for key, value in data.items():
            if (name := normalise(str(key))) in table:
                raise ValueError(f"{name} is given twice; keep one")
            table[name] = value
        others = {name: table.pop(name) for name in list(table) if name not in cls.model_fields}
        return cls._with_others(table, others)

    @classmethod
    def _with_others(cls, table: dict[str, Any], others: dict[str, Any]) -> dict[str, Any]:
        """What becomes of the keys that are not its own."""
        for key in others:
            misplaced = key in StopRule.model_fields and "stop" in cls.model_fields
            remedy = f"did you mean 'stop.{key}'?" if misplaced else suggest(key, cls.model_fields)
            raise ValueError(f"unknown key {key!r}; {remedy}")
        return table


class StopRule(_Table):
    """A point ends at the first of these limits. The seconds are the workers', added up."""

    frame_errors: Count = 100
    max_frames: Count = 100_000
    max_seconds: Seconds = 60
    hang_seconds: Seconds | None = None
    in_full: bool = False

    @property
    def timeout(self) -> float:
        """How long one frame may take before its codec counts as hung."""
        return self.hang_seconds or min(max(self.max_seconds, 30), 3600)

    def widened_by(self, other: "StopRule") -> "StopRule":
        """The more generous of each limit."""
        names = "frame_errors", "max_frames", "max_seconds", "in_full"
        limits = {name: max(getattr(self, name), getattr(other, name)) for name in names}
        return self.model_copy(update=limits | {"hang_seconds": max(self.timeout, other.timeout)})

    def overridden_by(self, other: "StopRule") -> "StopRule":
        return self.model_copy(update=other.model_dump(exclude_unset=True))


class Sequential(_Table):
    """A sequential decoder, for the theory of its work. The rate leaves out any tail."""

    rate: Annotated[float, BeforeValidator(lambda rate: float(as_rate(rate)))]
    trees: Annotated[int, Field(ge=1, le=2)] = 1


class Published(_Table):
    """A file of other people's curves."""

    file: str
    curves: Texts = []
    label: str | None = None
    source: str | None = None
    columns: Names | None = None
    rows: Names | None = None

    @model_validator(mode="after")
    def _one_way_up(self) -> "Published":
        if self.columns and self.rows:
            raise ValueError("columns and rows are both given; keep one")
        return self


def _as_overlays(value: Any) -> Any:
    items = value if isinstance(value, list) else [value]
    return [{"file": item} if isinstance(item, str) else item for item in items]


def _setting(key: str, value: Any) -> str | list[str]:
    many = isinstance(value, Iterable) and not isinstance(value, str | Mapping)
    items = list(value) if many else [value]
    texts = [text for text in map(format_value, items) if text is not None]
    if len(texts) < len(items):
        raise ValueError(f"{key} must be a number, text, true or false, or a list of them")
    return texts if many else texts[0]


class CodecEntry(_Table):
    """A codec in a comparison. Any other key is a parameter, and joins the spec."""

    spec: str
    label: str | None = None
    noise: Noise | None = None
    stop: StopRule = StopRule()
    pareto: Sequential | None = None

    @classmethod
    def _with_others(cls, table: dict[str, Any], others: dict[str, Any]) -> dict[str, Any]:
        own = [*CodecEntry.model_fields, *StopRule.model_fields]
        slips = {k: v for k, v in others.items() if difflib.get_close_matches(k, own, cutoff=0.8)}
        super()._with_others(table, slips)
        if not (others and isinstance(spec := table.get("spec"), str)):
            return table
        settings = {key: _setting(key, value) for key, value in others.items()}
        return table | {"spec": format_spec(spec, settings)}


class GivenCodecEntry(CodecEntry):
    """One from the options of a run, perhaps an object. Its paths start in the working folder."""

    parcel: InstanceOf[PickledPlugin] | None = None


def _as_entrant(value: Any) -> Any:
    return {"spec": value} if isinstance(value, str) else value


class Comparison(_Table):
    title: str | None = None
    description: str = ""
    channel: str
    noise: Noise = "auto"
    codecs: Annotated[
        list[Annotated[CodecEntry, BeforeValidator(_as_entrant)]],
        Field(min_length=1),
        BeforeValidator(_listed),
    ]
    stop: StopRule = StopRule()
    reference_fer: ErrorRate | None = None
    figures: Figures | None = None
    overview: bool = False
    published: Annotated[list[Published], BeforeValidator(_as_overlays)] = []

    def place(self, path: Path | None, section: int) -> str:
        """What an error in it begins with."""
        return f"{path}, comparison {section}: "


class GivenComparison(Comparison):
    """Like `GivenCodecEntry`, for its channel."""

    parcel: InstanceOf[PickledPlugin] | None = None

    def place(self, path: Path | None, section: int) -> str:
        return ""


class Suite(_Table):
    title: str | None = None
    description: str = ""
    seed: Annotated[int, BeforeValidator(_whole), Field(ge=0, lt=2**63)] = 1
    plugins: Texts = []
    stop: StopRule = StopRule()
    reference_fer: ErrorRate | None = None
    variables: dict[str, Annotated[str, BeforeValidator(str)]] = {}
    comparison: Annotated[list[Comparison], Field(min_length=1)]


_T = TypeVar("_T", bound=_Table)


def validated(model: type[_T], data: Mapping[str, Any], source: str) -> _T:
    try:
        return model.model_validate(data)
    except ValidationError as invalid:
        error = invalid.errors()[0]
    place = "".join(f" {at + 1}" if isinstance(at, int) else f", {at}" for at in error["loc"])
    if error["type"] == "missing":
        cause = "this is missing; add it"
    elif error["type"] == "value_error":
        cause = str(error["ctx"]["error"])
    elif error["type"] == "list_type":
        cause = "expected a list; write [[comparison]] with two brackets, and codecs = [...]"
    elif error["type"] == "model_type":
        cause = f"expected a table of keys, not {error['input']!r}"
    else:
        cause = f"{error['msg'].removeprefix('Input ').lower()}, not {error['input']!r}"
    raise InputError(f"{source}{place}: {cause}")


def shipped_suites() -> list[str]:
    return sorted(path.stem for path in SHIPPED.glob("*.toml"))


def find_suite(name: str | os.PathLike[str]) -> Path:
    path = Path(name).expanduser()
    if path.is_file():
        return path
    if str(name).lower() in shipped_suites():
        return SHIPPED / f"{str(name).lower()}.toml"
    beside = map(str, path.parent.glob("*.toml"))
    remedy = suggest(str(name), [*shipped_suites(), *beside])
    if re.fullmatch(r"[\d.,:eE+-]+|[\w-]+=.*", str(name)):
        remedy = "if it belongs to the option before it, put quotes around the whole value"
    raise InputError(f"{name} is neither a suite file nor a shipped suite; {remedy}")


def read_suite(path: Path) -> Suite:
    return validated(Suite, read_toml(path), str(path))
