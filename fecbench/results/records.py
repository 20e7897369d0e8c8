"""What a run stores."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from fecbench.results.histogram import Histogram
from fecbench.results.noise_scale import NoiseScale
from fecbench.results.report_options import ReportOptions

KEPT_FAILURES = 100
# A run with another seed also decodes some frames of this one, so that any two can be compared.
CONTROL_SEED = 1
VARIES = ""  # in place of the digest of a file that changed while frames were counted


def behaviour_code(code: str, number: int) -> str:
    """Return the `Entry.code` for one of the behaviours that a fingerprint has had in a store."""
    return f"{code}+{number}" if number else code


def fingerprint_in(code: str) -> str:
    """Return the fingerprint from which `behaviour_code` made this code."""
    return code.partition("+")[0]


def merged_files(digests: Iterable[Mapping[str, str]]) -> dict[str, str]:
    """Return all the files of these, with `VARIES` for each that has several digests."""
    merged: dict[str, str] = {}
    for files in digests:
        for path, digest in files.items():
            merged[path] = digest if merged.get(path, digest) == digest else VARIES
    return merged


class Target(NamedTuple):
    """The error rate that a search for thresholds aims at."""

    measure: str  # "fer" or "ber"
    rate: float


@dataclass(frozen=True)
class Run:
    """One invocation, with what is needed to repeat it."""

    title: str
    seed: int
    started: str
    command: str
    suite: str  # the text of the suite file, if there was one
    plugins: Sequence[str] = ()
    target: Target | None = None
    description: str = ""
    briefs: tuple[ReportOptions, ...] = ()  # one for each comparison


@dataclass(frozen=True)
class PointInfo:
    """One row of a run's results: a codec on a channel at one level of noise."""

    section: int
    comparison: str
    codec: str
    label: str
    channel: str
    noise_label: str
    cleanest: float  # the ends of the channel's range of noise
    noisiest: float
    seed: int
    folder: str = ""  # where relative paths in `codec` start
    parameters: str = ""
    # Unknown until a search has chosen it.
    noise: float | None = None
    experiment: str = ""  # equal for the same code on the same channel and noise, in any run
    # Unknown for a codec that could not be built.
    code: str = ""  # the fingerprint of its source, parameters and files, and of a plugin channel's
    libraries: str = ""
    k: int | None = None
    n: int | None = None
    side_bits: int = 0
    work_unit: str = ""
    shannon_limit: float | None = None
    # `Channel.bounds`. A row of format 3 lacks it, so the store derives it from `channel`.
    bounds: str | None = None

    @property
    def code_rate(self) -> float:
        """The rate k/n, or NaN for a codec that could not be built."""
        return self.k / self.n if self.k and self.n else math.nan

    @property
    def is_aided(self) -> bool:
        """Whether some bits reach the decoder without noise, as side information."""
        return self.side_bits > 0

    @property
    def key(self) -> str:
        """Equal for entries that meet the same frames with the same code."""
        return f"{self.experiment}/{self.seed}"

    @property
    def control_key(self) -> str:
        """The key of the frames that this point has decoded with `CONTROL_SEED`."""
        return f"{self.experiment}/{CONTROL_SEED}/control"

    @property
    def scale(self) -> NoiseScale:
        return NoiseScale(self.cleanest, self.noisiest)


@dataclass(frozen=True)
class Counts:
    """Sums over consecutive frames. None is what the decoder does not report."""

    frames: int = 0
    frame_errors: int = 0
    bit_errors: int = 0
    squared_errors: float = 0  # the sum of the squares of each frame's bit errors
    worst_frame: int = 0  # the most bit errors in one frame
    undetected: int | None = 0
    work: float | None = 0
    work_of_all: Histogram = field(default_factory=Histogram)
    work_of_failed: Histogram = field(default_factory=Histogram)
    failures: tuple[tuple[int, int], ...] = ()  # the first failed frames: index and bit errors

    @property
    def known_frames(self) -> int:
        """How many of the first frames have known bit errors: those in `failures`, or else none."""
        if len(self.failures) == self.frame_errors:
            return self.frames
        return self.failures[-1][0] + 1 if self.failures else 0

    def __add__(self, other: "Counts") -> "Counts":
        a, b = self, other
        return Counts(
            a.frames + b.frames,
            a.frame_errors + b.frame_errors,
            a.bit_errors + b.bit_errors,
            a.squared_errors + b.squared_errors,
            max(a.worst_frame, b.worst_frame),
            None if a.undetected is None or b.undetected is None else a.undetected + b.undetected,
            None if a.work is None or b.work is None else a.work + b.work,
            a.work_of_all + b.work_of_all,
            a.work_of_failed + b.work_of_failed,
            (a.failures + b.failures)[:KEPT_FAILURES],
        )


@dataclass(frozen=True)
class Timing:
    """Sums over batches. The last one may hold frames beyond those that count."""

    timed_frames: int = 0
    calls: int = 0
    decode_seconds: float = 0
    squared_seconds: float = 0  # the sum of each call's seconds squared over its frames
    loop_seconds: float = 0
    encode_seconds: float = 0
    # Seconds for frames decoded alone. Its `largest` also covers those picked for being hard.
    latency: Histogram = field(default_factory=Histogram)

    def __add__(self, other: "Timing") -> "Timing":
        return Timing(**{name: value + getattr(other, name) for name, value in vars(self).items()})


class Host(NamedTuple):
    """Times are added only where all of this is equal."""

    machine: str
    software: str


@dataclass(frozen=True)
class Measurement:
    """All that is known of some frames of a point."""

    counts: Counts = Counts()
    timings: Mapping[Host, Timing] = field(default_factory=dict)
    spent_seconds: float = 0  # on any host; what the time limit is held against
    # The digests, by path, of the files outside the fingerprint that the codec or channel used.
    files: Mapping[str, str] = field(default_factory=dict)

    def __add__(self, other: "Measurement") -> "Measurement":
        timings = dict(self.timings)
        for host, timing in other.timings.items():
            timings[host] = timings.get(host, Timing()) + timing
        spent = self.spent_seconds + other.spent_seconds
        files = merged_files([self.files, other.files])
        return Measurement(self.counts + other.counts, timings, spent, files)


@dataclass(frozen=True)
class Outcome:
    """Why an entry stopped."""

    stop: str = "unfinished"
    error: str = ""
    frame: int | None = None  # the one on which the codec broke down, if one is to blame


@dataclass(frozen=True)
class Result:
    entry: PointInfo
    outcome: Outcome
    measurement: Measurement
    other_seeds: tuple[int, ...] = ()  # whose counts are added to those of the entry's own
    control: Counts = Counts()  # of the frames under the entry's `control_key`


@dataclass(frozen=True)
class Results:
    """What a report shows: one run, or several that have been combined."""

    runs: Sequence[Run]
    rows: Sequence[Result]
    briefs: Mapping[int, ReportOptions] = field(default_factory=dict)  # by section
    warnings: Mapping[int, Sequence[str]] = field(default_factory=dict)  # by section

    @property
    def targets(self) -> list[Target]:
        """The distinct targets of the runs that searched for thresholds."""
        return list(dict.fromkeys(run.target for run in self.runs if run.target))
