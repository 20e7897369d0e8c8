"""The arguments that several commands take."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

import typer

from fecbench._errors import InputError


def option(name: str, metavar: str, text: str) -> Any:
    return typer.Option(name, metavar=metavar, help=text, show_default=False)


Suite = Annotated[
    str | None, typer.Argument(metavar="[SUITE]", help="A TOML file, or a shipped name.")
]
Codecs = Annotated[
    list[str] | None, option("--codec", "SPEC", "A codec, as name:key=value,...; repeatable.")
]
Channel = Annotated[str | None, option("--channel", "SPEC", "bsc, awgn, or another from `list`.")]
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
Seed = Annotated[str | None, option("--seed", "N", "Fixes every frame.")]
Workers = Annotated[int | None, option("--workers", "N", "One a core if not given.")]
Scheduler = Annotated[
    str | None, option("--scheduler", "ADDRESS", "Use the workers of this Dask scheduler.")
]
Plugins = Annotated[
    list[Path] | None,
    option("--plugin", "FILE", "A Python file with codecs or channels; repeatable."),
]
Out = Annotated[Path | None, option("--out", "DIR", "A folder in reports/ if not given.")]
Variables = Annotated[
    list[str] | None, option("--set", "NAME=VALUE", "A variable of the suite; repeatable.")
]
NoFigures = Annotated[bool, typer.Option("--no-figures", help="Save time: write tables alone.")]


def as_given(arguments: Mapping[str, Any]) -> dict[str, Any]:
    """The arguments of a command that measures, as the functions take them."""
    given = dict(arguments)
    pairs = [item.partition("=") for item in given["variables"] or []]
    for name, equals, _ in pairs:
        if not equals:
            raise InputError(f"--set {name} has no value; write --set NAME=VALUE")
    given["variables"] = {name: value for name, _, value in pairs}
    given["figures"] = not given.pop("no_figures")
    return given
