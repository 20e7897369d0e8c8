"""Turns a suite into points to measure. All bad input shows here, before anything runs."""

import hashlib
import inspect
import json
import sys
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from fecbench import registry
from fecbench._errors import InputError, UnavailableError, describe
from fecbench.channels.base import Channel
from fecbench.interface import Codec
from fecbench.results.records import Entry
from fecbench.simulation.frames import Job
from fecbench.suite import Comparison, Stop, Suite


@dataclass(frozen=True)
class PlannedPoint:
    entry: Entry
    job: Job
    stop: Stop
    least_frames: int  # a shorter task would understate the speed


@dataclass(frozen=True)
class SkippedPoint:
    entry: Entry
    reason: str


@dataclass(frozen=True)
class _BuiltCodec:
    codec: Codec | UnavailableError
    parameters: str
    fingerprint: str


def _source_files(cls: type[Any]) -> list[Path]:
    """The file that defines a class or, if that is in a package, all of the package's code."""
    package = sys.modules[cls.__module__.partition(".")[0]]
    folders = [Path(folder) for folder in getattr(package, "__path__", [])]
    files = (path for folder in folders for path in folder.rglob("*"))
    code = sorted(path for path in files if path.suffix in (".py", ".so"))
    return code or [Path(inspect.getfile(cls))]


def _fingerprint(cls: type[Codec], arguments: Mapping[str, Any]) -> str:
    """Changes with the codec's code, its parameters, and the contents of any file among them."""
    digest = hashlib.sha256(cls.__qualname__.encode())
    for base in cls.__mro__:
        if issubclass(base, Codec) and base is not Codec:
            for path in _source_files(base):
                digest.update(path.read_bytes())
    for name, value in sorted(arguments.items()):
        is_file = isinstance(value, Path) and value.is_file()
        digest.update(repr((name, value.read_bytes() if is_file else str(value))).encode())
    return digest.hexdigest()


def _build(recipe: registry.CodecRecipe) -> _BuiltCodec:
    cls, arguments = recipe.resolve()
    codec: Codec | UnavailableError
    try:
        codec = recipe.build()
    except UnavailableError as error:
        codec = error
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"{recipe.spec} cannot be built: {describe(error)}") from error
    shown = {name: v.name if isinstance(v, Path) else v for name, v in arguments.items()}
    parameters = json.dumps(shown, default=str, ensure_ascii=False, sort_keys=True)
    return _BuiltCodec(codec, parameters, _fingerprint(cls, arguments))


def _batch(codec: Codec) -> int:
    """What the codec asks for, or what fits the cache if that is more; at most 64 MB of LLRs."""
    wanted = max(int(codec.preferred_batch), (1 << 18) // codec.n)
    return max(1, min(wanted, (1 << 24) // codec.n))


def _facts(codec: Codec, channel: Channel) -> dict[str, Any]:
    """What an entry knows only of a codec that could be built."""
    return {
        "k": int(codec.k),
        "n": int(codec.n),
        "side_bits": int(codec.side_bits),
        "work_unit": str(codec.work_unit),
        "shannon_limit": channel.shannon_limit(codec.k / codec.n),
    }


class Planner:
    """Builds each distinct codec once, however many comparisons it is in.

    Args:
        folder: Where the suite's relative paths start.
        plugins: Plugin files, besides the suite's own.
        local: Specs whose relative paths start in the working folder instead.
    """

    def __init__(
        self, suite: Suite, folder: Path, plugins: Sequence[Path], local: Sequence[str]
    ) -> None:
        self._suite, self._folder, self._local = suite, folder.absolute(), local
        named = [folder / Path(name).expanduser() for name in suite.plugins]
        self._plugins = tuple(path.absolute() for path in [*named, *plugins])
        self._built: dict[registry.CodecRecipe, _BuiltCodec] = {}

    def points(self) -> list[PlannedPoint | SkippedPoint]:
        return [
            point
            for section, comparison in enumerate(self._suite.comparison, 1)
            for point in self._comparison(section, comparison)
        ]

    def _codec(self, spec: str) -> tuple[registry.CodecRecipe, _BuiltCodec]:
        folder = Path.cwd() if spec in self._local else self._folder
        recipe = registry.CodecRecipe(spec.strip(), folder, self._plugins)
        if recipe not in self._built:
            self._built[recipe] = _build(recipe)
        return recipe, self._built[recipe]

    def _comparison(
        self, section: int, comparison: Comparison
    ) -> Iterator[PlannedPoint | SkippedPoint]:
        labels, seed = set(), self._suite.seed
        for entrant in comparison.codecs:
            channels = [
                registry.channel(comparison.channel, x) for x in comparison.noise_of(entrant)
            ]
            recipe, built = self._codec(entrant.spec)
            codec, label = built.codec, entrant.label or recipe.spec
            if label in labels:
                raise InputError(f"{label} is in comparison {section} twice; remove or relabel one")
            labels.add(label)
            stop = self._suite.stop.overridden_by(comparison.stop).overridden_by(entrant.stop)
            options = "".join(comparison.channel.lower().split()).partition(":")[2]
            name = f"{channels[0].name}:{options}".rstrip(":")
            facts = _facts(codec, channels[0]) if isinstance(codec, Codec) else {}
            for channel in channels:
                identity = f"{built.fingerprint} {channel._identity()} {seed}"
                entry = Entry(
                    key=hashlib.sha256(identity.encode()).hexdigest()[:32] if facts else "",
                    section=section,
                    comparison=comparison.title or name,
                    codec=recipe.spec,
                    label=label,
                    parameters=built.parameters,
                    channel=name,
                    noise=channel.noise,
                    noise_label=channel.noise_label,
                    **facts,
                )
                if isinstance(codec, Codec):
                    job = Job(recipe, channel, seed, _batch(codec))
                    least = max(1, min(int(codec.preferred_batch), job.batch))
                    yield PlannedPoint(entry, job, stop, least)
                else:
                    yield SkippedPoint(entry, str(codec))
