"""What a run stores."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Run:
    """One invocation, with what is needed to repeat it."""

    title: str
    seed: int
    started: str
    command: str
    suite: str  # the text of the suite file, if there was one
    software: str


@dataclass(frozen=True)
class Entry:
    """One row of a run's results: a codec on a channel at one level of noise."""

    key: str  # equal for entries that are the same measurement, in any run; empty if skipped
    section: int
    comparison: str
    codec: str
    label: str
    parameters: str
    channel: str
    noise: float
    noise_label: str
    # Unknown for a codec that is skipped.
    k: int | None = None
    n: int | None = None
    side_bits: int = 0
    work_unit: str = ""
    shannon_limit: float | None = None


@dataclass(frozen=True)
class Counts:
    """Sums over the first `frames` frames of a point. None is what the decoder does not report."""

    frames: int = 0
    frame_errors: int = 0
    bit_errors: int = 0
    squared_errors: float = 0  # the sum of the squares of each frame's bit errors
    worst_frame: int = 0  # the most bit errors in one frame
    undetected: int | None = 0
    work: float | None = 0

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
        )


@dataclass(frozen=True)
class Timing:
    """Sums over calls of `decode`. The last call may hold frames beyond those that count."""

    timed_frames: int = 0
    calls: int = 0
    decode_seconds: float = 0
    squared_seconds: float = 0  # the sum of each call's seconds squared over its frames
    loop_seconds: float = 0

    def __add__(self, other: "Timing") -> "Timing":
        return Timing(**{name: value + getattr(other, name) for name, value in vars(self).items()})


@dataclass(frozen=True)
class Measurement:
    """All that is known of a point."""

    counts: Counts = Counts()
    timing: Timing = Timing()
    machine: str = ""  # where the timing was taken
    spent_seconds: float = 0  # on any machine; what the time limit is held against
