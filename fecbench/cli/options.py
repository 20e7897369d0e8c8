"""Turns the options of a run into parameters for typer."""

import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

from fecbench.api.options import FLAGS


def option(names: str, metavar: str | None, text: str) -> Any:
    """Return a typer option with these flags, which have spaces between them."""
    return typer.Option(*names.split(), metavar=metavar, help=text, show_default=False)


def _like_run(name: str) -> Any:
    """Return the typer argument or option of this field of `RunOptions`."""
    flag = FLAGS[name]
    if not flag.names:
        return typer.Argument(metavar=flag.metavar, help=flag.help)
    return option(flag.names, flag.metavar, flag.help)


# The options that other commands share with `fecbench run`.
Channel = Annotated[str | None, _like_run("channel")]
HangSeconds = Annotated[str | None, _like_run("hang_seconds")]
Plugins = Annotated[list[Path] | None, _like_run("plugins")]
NoFigures = Annotated[bool, _like_run("figures")]


def with_run_options(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command a parameter for each field of `RunOptions` that names it."""
    parameters = [
        inspect.Parameter(
            name,
            inspect.Parameter.KEYWORD_ONLY,
            default=None,
            annotation=Annotated[flag.kind | None, _like_run(name)],
        )
        for name, flag in FLAGS.items()
        if command.__name__ in flag.commands
    ]
    vars(command)["__signature__"] = inspect.Signature(parameters)
    command.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return command
