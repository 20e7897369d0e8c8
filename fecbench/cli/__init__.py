"""The command line. Commands import what they need when run, so that `--help` is quick."""

import gc
import io
import logging
import signal
import sys
import warnings
from typing import Annotated

import typer

from fecbench._errors import InputError
from fecbench.cli import check, listing, measure, new_codec, replay, report

app = typer.Typer(
    add_completion=False,
    context_settings={"help_option_names": ["-h", "--help"], "token_normalize_func": str.lower},
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
app.command("run")(measure.run)
app.command("threshold")(measure.threshold)
app.command("report")(report.command)
app.command("replay")(replay.command)
app.command("list")(listing.command)
app.command("new-codec")(new_codec.command)
app.command("check")(check.command)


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


class _Notices(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        print(record.getMessage(), file=sys.stderr)  # looked up now: the live progress replaces it


def main() -> None:
    """Run the command in `sys.argv`. Bad input ends it with one line, and status 2."""
    notices = logging.getLogger("fecbench")
    notices.setLevel(logging.INFO)
    notices.addHandler(_Notices())
    notices.propagate = False
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # as a batch queue ends a job
    warnings.formatwarning = _one_line
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a title may not fit the terminal's code
    try:
        app(prog_name="fecbench")
    except InputError as error:
        print(f"fecbench: {error}", file=sys.stderr)
        sys.exit(2)
    finally:
        gc.freeze()  # or the last collection walks all that pandas and matplotlib have made
