"""fecbench run"""

from typing import Annotated

import typer

from fecbench.cli import options
from fecbench.cli.options import option


def command(
    suite: options.Suite = None,
    codecs: options.Codecs = None,
    channel: options.Channel = None,
    noise: Annotated[
        str | None, option("--noise", "LEVELS", "0.05,0.06, or start:step:stop; auto if not given.")
    ] = None,
    frame_errors: options.FrameErrors = None,
    max_frames: options.MaxFrames = None,
    max_seconds: options.MaxSeconds = None,
    hang_seconds: options.HangSeconds = None,
    in_full: Annotated[
        bool | None, typer.Option("--in-full", help="Cut no error-free point short.")
    ] = None,
    seed: options.Seed = None,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    plugins: options.Plugins = None,
    variables: options.Variables = None,
    no_figures: options.NoFigures = False,
    out: options.Out = None,
) -> None:
    """Measure a suite, or codecs on one channel, and write a report.

    With no arguments, the suite is quick. A folder that already holds results is continued.
    """
    given = options.as_given(locals())

    from fecbench.api.session import Options, Session
    from fecbench.cli.execute import carry_out

    carry_out(Session(Options(**given)))
