"""What is asked of a worker, and what it answers."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

from fecbench.channels.base import Stream
from fecbench.checks import CheckResult
from fecbench.registry import ChannelFactory, CodecFactory, Plugin
from fecbench.results.records import Measurement


@dataclass(frozen=True)
class Fingerprint:
    """All that the behaviour of a codec or a channel depends on."""

    parts: Mapping[str, str]  # a digest or a version, by what it is of
    libraries: str
    files: Mapping[str, Path]  # by the parameter that names each
    modules: Mapping[str, Path]  # code that is not installed, by its path below sys.path
    imports: frozenset[str] = frozenset()  # the names of all the top-level modules in `parts`

    @property
    def code(self) -> str:
        return _key(repr(sorted(self.parts.items())))


@dataclass(frozen=True)
class CodecInfo:
    """What building a codec has shown."""

    fingerprint: Fingerprint
    parameters: str
    k: int
    n: int
    side_bits: int
    work_unit: str
    preferred_batch: int
    takes_unaligned: bool
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class ChannelInfo:
    """What building a channel has shown."""

    fingerprint: Fingerprint
    spec: str
    stream: Stream
    noise_label: str
    noise_range: tuple[float, float]
    shannon_limit: float | None
    unaligned: bool


@dataclass(frozen=True)
class BuildFailure:
    """Why a codec or its channel was not built, or the two do not fit."""

    kind: Literal["bad input", "skipped", "failed"]
    cause: str
    parameters: str = ""


@dataclass(frozen=True)
class LoadPlugins:
    """Asks for `Messages`: what is wrong with these plugins."""

    plugins: tuple[Plugin, ...]
    timeout: float
    factory: None = None


@dataclass(frozen=True)
class GetSummary:
    """Asks for `Messages`: the first line of the docstring of a codec or a channel."""

    kind: type[Any]
    name: str
    plugins: tuple[Plugin, ...]
    timeout: float
    factory: None = None


@dataclass(frozen=True)
class Messages:
    lines: tuple[str, ...]


@dataclass(frozen=True)
class BuildCodec:
    """Asks for `CodecInfo`, or only whether the spec can be read."""

    factory: CodecFactory
    timeout: float
    build: bool


@dataclass(frozen=True)
class BuildChannel:
    """Asks for `ChannelInfo`, once the channel has been built at each of these levels."""

    factory: ChannelFactory
    levels: tuple[float, ...]
    rate: float | None  # for the Shannon limit
    timeout: float


@dataclass(frozen=True)
class RunCheck:
    """Asks for the `CheckResult` of one of the checks of `fecbench check`."""

    factory: CodecFactory | ChannelFactory
    check: str
    timeout: float


def _key(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:32]


def curve_id(codec: Fingerprint, channel: Fingerprint) -> str:
    """Equal for curves that the same code produces."""
    return _key(f"{codec.code} {channel.code}") if channel.parts else codec.code


def experiment(code: str, stream: str) -> str:
    return _key(f"{code} {stream}")


@dataclass(frozen=True)
class PointSpec:
    """A point, as a worker needs to know it."""

    factory: CodecFactory
    facts: CodecInfo
    channel: ChannelFactory
    link: ChannelInfo
    noise: float
    seed: int
    experiment: str  # a worker that arrives at another has other code, and may not count


@dataclass(frozen=True, eq=False)
class Task:
    """Asks for the frames from `start` on. The worker ends at the first limit that it meets."""

    job: PointSpec
    start: int
    stop: int
    max_errors: int
    seconds: float
    batch: int  # frames in one call of decode
    timeout: float  # seconds for one call
    latency_seconds: float  # left over for timing single frames; negative if overspent
    record_work: float  # a frame that takes more is timed alone

    @property
    def factory(self) -> CodecFactory:
        return self.job.factory


@dataclass(frozen=True, eq=False)
class Recheck:
    """Asks for `Messages`: how some frames of a stored point differ when they are decoded again."""

    job: PointSpec
    stored: Measurement
    timeout: float
    singly: bool = False  # whether each frame is decoded alone

    @property
    def factory(self) -> CodecFactory:
        return self.job.factory


@dataclass(frozen=True)
class CodecFailure:
    """The codec broke down, and no frame from `at` on can count."""

    cause: str
    at: int
    blamed: bool = False  # whether that very frame made it


@dataclass(frozen=True)
class TaskResult:
    measurement: Measurement
    ends_in_error: bool = False
    failure: CodecFailure | None = None
    # Those of the measurement's files that are known to be inputs, and so may not change in a run.
    inputs: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class WorkerLost:
    """A request that got no answer, and the frames that were in the codec at the time."""

    how: Literal["hung", "crashed", "killed"]  # the last may be no fault of the codec's
    cause: str
    first: int = 0
    frames: int = 0  # none while it was being built


Request = LoadPlugins | GetSummary | BuildCodec | BuildChannel | RunCheck | Task | Recheck
Reply = (
    Messages | CodecInfo | ChannelInfo | BuildFailure | CheckResult | TaskResult | WorkerLost | None
)
