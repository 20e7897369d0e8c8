"""The commands that measure: `fecbench run` and `fecbench threshold`."""

import shlex
import sys
from typing import Any, Literal

import typer

from fecbench._errors import InputError
from fecbench.api.options import RunOptions
from fecbench.cli.options import with_run_options

_INTERRUPTED = 130  # the exit status after SIGINT, as shells report it


def _variables(settings: list[str] | None) -> dict[str, str]:
    variables = {}
    for setting in settings or []:
        name, equals, value = setting.partition("=")
        if not equals:
            raise InputError(f"--set {name} has no value; write --set NAME=VALUE")
        variables[name] = value
    return variables


def _execute(command: Literal["run", "threshold"], given: dict[str, Any]) -> None:
    from fecbench.api.session import Session

    draws = not given["figures"]  # its flag is --no-figures
    options = RunOptions.pick(
        given | {"figures": draws, "variables": _variables(given["variables"])}
    )
    session = Session(command, options)
    try:
        with session:
            from fecbench.cli.progress import show_progress
            from fecbench.cli.summary import show_results

            with show_progress() as on_progress:
                tables = session.run(shlex.join(["fecbench", *sys.argv[1:]]), on_progress)
    except KeyboardInterrupt:
        so_far = f" So far: {session.page}" if session.page else ""
        print(f"Interrupted; run it again to carry on.{so_far}")
        if session.page and draws:
            print(f"To draw the figures: {shlex.join(['fecbench', 'report', str(session.folder)])}")
        raise typer.Exit(_INTERRUPTED) from None
    raise typer.Exit(show_results(tables, session.folder))


@with_run_options
def run(**given: Any) -> None:
    """Measure a suite, or codecs on one channel, and write a report.

    With no arguments, it runs the suite named quick. A folder that holds results is continued.
    """
    _execute("run", given)


@with_run_options
def threshold(**given: Any) -> None:
    """Find the noise at which each codec meets an error rate, and its gap to capacity.

    More frame errors narrow the interval. A folder that holds results is continued.
    """
    _execute("threshold", given)
