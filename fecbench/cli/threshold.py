"""fecbench threshold"""

from typing import Annotated

from fecbench.cli import options
from fecbench.cli.options import option


def command(
    suite: options.Suite = None,
    codecs: options.Codecs = None,
    channel: options.Channel = None,
    fer: Annotated[float | None, option("--fer", "RATE", "The target; 0.01 if not given.")] = None,
    ber: Annotated[float | None, option("--ber", "RATE", "A target in bits instead.")] = None,
    frame_errors: options.FrameErrors = None,
    max_frames: options.MaxFrames = None,
    max_seconds: options.MaxSeconds = None,
    hang_seconds: options.HangSeconds = None,
    seed: options.Seed = None,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    plugins: options.Plugins = None,
    variables: options.Variables = None,
    no_figures: options.NoFigures = False,
    out: options.Out = None,
) -> None:
    """Find the noise at which each codec meets an error rate, and its gap to capacity.

    More frame errors narrow the interval. A folder that already holds results is continued.
    """
    given = options.as_given(locals())

    from fecbench.api.session import Options, Session, choose_target
    from fecbench.cli.execute import carry_out

    target = choose_target(given.pop("fer"), given.pop("ber"))
    carry_out(Session(Options(**given), target))
