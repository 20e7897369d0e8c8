"""The options of a run and of a threshold search, for the functions and the commands alike.

The commands are generated from these fields. Only the standard library is imported, so that
`--help` is quick.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any, NamedTuple, Self

_BOTH = ("run", "threshold")


class Flag(NamedTuple):
    """How an option is given on the command line.

    Attributes:
        names: Its flags, with spaces between. It has none if it is positional.
        kind: The type that the command line converts it to. Limits stay text, to allow 1e6.
        commands: The commands that have it.
    """

    names: str
    metavar: str | None
    help: str
    kind: Any = str
    commands: tuple[str, ...] = _BOTH


def _option(*flag: Any, **more: Any) -> Any:
    return field(default=None, metadata={"flag": Flag(*flag, **more)})


@dataclass(frozen=True)
class RunOptions:
    """What the user has given. None leaves the suite's value, or the default."""

    suite: str | Path | None = _option("", "[SUITE]", "A TOML file, or a shipped name.")
    codecs: Sequence[object] | None = _option(
        "--codec", "SPEC", "A codec, as name:key=value,...; repeatable.", list[str]
    )
    channel: object = _option("--channel", "SPEC", "bsc, awgn, or another from `list`.")
    noise: str | Sequence[float] | None = _option(
        "--noise --snr",
        "LEVELS",
        "0.05,0.06, or start:step:stop; auto if not given.",
        commands=("run",),
    )
    fer: float | None = _option(
        "--fer", "RATE", "The target FER; 0.01 if not given.", float, ("threshold",)
    )
    ber: float | None = _option("--ber", "RATE", "A target BER instead.", float, ("threshold",))
    frame_errors: int | str | None = _option(
        "--frame-errors", "N", "End a point at this many frame errors."
    )
    max_frames: int | str | None = _option("--max-frames", "N", "End a point at this many frames.")
    max_seconds: float | str | None = _option(
        "--max-seconds", "S", "End a point after this much of the workers' time."
    )
    hang_seconds: float | str | None = _option(
        "--hang-seconds", "S", "Fail a codec that takes longer for one frame."
    )
    in_full: bool | None = _option(
        "--in-full --no-early-stop", None, "End no error-free point early.", bool, ("run",)
    )
    seed: int | str | None = _option("--seed", "N", "Fixes every frame.")
    workers: int | None = _option(
        "--workers", "N", "One for each core if not given. 0 runs in this process.", int
    )
    scheduler: str | None = _option(
        "--scheduler", "ADDRESS", "Use the workers of this Dask scheduler."
    )
    plugins: object = _option(
        "--plugin", "FILE", "A Python file with codecs or channels; repeatable.", list[Path]
    )
    variables: Mapping[str, object] | None = _option(
        "--set", "NAME=VALUE", "A variable of the suite; repeatable.", list[str]
    )
    figures: bool | None = _option("--no-figures", None, "Save time: write tables alone.", bool)
    out: str | Path | None = _option(
        "--out", "DIR", "A folder in reports/ if not given.", Path
    )

    @classmethod
    def pick(cls, values: Mapping[str, Any]) -> Self:
        """Return the options among these values. Any other name is ignored."""
        return cls(**{name: values[name] for name in FLAGS if name in values})


FLAGS: Mapping[str, Flag] = {option.name: option.metadata["flag"] for option in fields(RunOptions)}
