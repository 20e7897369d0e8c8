"""The arguments that several commands take."""

from pathlib import Path
from typing import Annotated, Any

import typer


def option(name: str, metavar: str, text: str) -> Any:
    return typer.Option(name, metavar=metavar, help=text, show_default=False)


Suite = Annotated[
    str | None, typer.Argument(metavar="[SUITE]", help="A TOML file, or a shipped name.")
]
Codecs = Annotated[
    list[str] | None, option("--codec", "SPEC", "A codec, as name:key=value,...; repeatable.")
]
Channel = Annotated[str | None, option("--channel", "SPEC", "bsc, bec or awgn.")]
FrameErrors = Annotated[
    str | None, option("--frame-errors", "N", "End a point at this many failed frames.")
]
MaxFrames = Annotated[str | None, option("--max-frames", "N", "End a point at this many frames.")]
MaxSeconds = Annotated[
    str | None, option("--max-seconds", "S", "End a point after this much of workers' time.")
]
HangSeconds = Annotated[
    str | None, option("--hang-seconds", "S", "Fail a codec that takes longer over one frame.")
]
Seed = Annotated[int | None, option("--seed", "N", "Fixes every frame.")]
Workers = Annotated[int | None, option("--workers", "N", "One a core if not given.")]
Scheduler = Annotated[
    str | None, option("--scheduler", "ADDRESS", "Use the workers of this Dask scheduler.")
]
Plugins = Annotated[
    list[Path] | None, option("--plugin", "FILE", "A Python file with codecs; repeatable.")
]
Out = Annotated[Path | None, option("--out", "DIR", "A folder in reports/ if not given.")]
