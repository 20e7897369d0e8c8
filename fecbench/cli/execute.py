"""Sees a run through, in the terminal."""

import shlex
import sys

import typer

from fecbench.api.session import Session
from fecbench.cli.startup import import_plotting


def carry_out(session: Session) -> None:
    try:
        with session:
            if session.draws:
                import_plotting()

            from fecbench.cli.progress import show_progress
            from fecbench.cli.summary import show_results

            with show_progress() as watch:
                tables = session.run(shlex.join(["fecbench", *sys.argv[1:]]), watch)
    except KeyboardInterrupt:
        so_far = f" So far: {session.page}" if session.page else ""
        print(f"Interrupted; run it again to carry on.{so_far}")
        raise typer.Exit(130) from None
    raise typer.Exit(show_results(tables, session.folder))
