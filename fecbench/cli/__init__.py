"""The command line. Commands import what they need when run, so that `--help` is quick."""

import io
import sys
import warnings
from typing import Annotated

import typer

from fecbench._errors import InputError
from fecbench.cli import listing, report, run

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
app.command("run")(run.command)
app.command("report")(report.command)
app.command("list")(listing.command)


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"fecbench {version('fecbench')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Error rates and speed of error-correcting codes, measured side by side."""


def _one_line(message: Warning | str, *_: object, **__: object) -> str:
    return f"fecbench: warning: {message}\n"


def main() -> None:
    warnings.formatwarning = _one_line
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a title may not fit the terminal's code
    try:
        app(prog_name="fecbench")
    except InputError as error:
        print(f"fecbench: {error}", file=sys.stderr)
        sys.exit(2)
