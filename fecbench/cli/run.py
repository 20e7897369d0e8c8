"""fecbench run"""

import shlex
import sys
from pathlib import Path
from typing import Annotated, Any

import typer


def _option(name: str, metavar: str, text: str) -> Any:
    return typer.Option(name, metavar=metavar, help=text, show_default=False)


def command(
    suite: Annotated[
        str | None, typer.Argument(metavar="[SUITE]", help="A TOML file, or a shipped name.")
    ] = None,
    codecs: Annotated[
        list[str] | None, _option("--codec", "SPEC", "A codec, as name:key=value,...; repeatable.")
    ] = None,
    channel: Annotated[str | None, _option("--channel", "SPEC", "bsc, bec or awgn.")] = None,
    noise: Annotated[
        str | None, _option("--noise", "LEVELS", "A list, 0.05,0.06, or start:step:stop.")
    ] = None,
    frame_errors: Annotated[
        str | None, _option("--frame-errors", "N", "End a point at this many failed frames.")
    ] = None,
    max_frames: Annotated[
        str | None, _option("--max-frames", "N", "End a point at this many frames.")
    ] = None,
    max_seconds: Annotated[
        str | None, _option("--max-seconds", "S", "End a point after this much of workers' time.")
    ] = None,
    seed: Annotated[int | None, _option("--seed", "N", "Fixes every frame.")] = None,
    workers: Annotated[int | None, _option("--workers", "N", "One a core if not given.")] = None,
    plugins: Annotated[
        list[Path] | None, _option("--plugin", "FILE", "A Python file with codecs; repeatable.")
    ] = None,
    out: Annotated[Path | None, _option("--out", "DIR", "reports/SUITE if not given.")] = None,
) -> None:
    """Measure a suite, or codecs on one channel, and write a report.

    With no arguments, the suite is quick. A folder that already holds results is continued.
    """
    from fecbench._run import Campaign
    from fecbench.cli.progress import show_progress
    from fecbench.cli.results import show_results
    from fecbench.report import PAGE_NAME
    from fecbench.results.store import FILE_NAME

    campaign = Campaign(
        suite,
        out,
        codecs=codecs or [],
        channel=channel,
        noise=noise,
        limits={"frame_errors": frame_errors, "max_frames": max_frames, "max_seconds": max_seconds},
        seed=seed,
        workers=workers,
        plugins=plugins or [],
    )
    if any(campaign.folder.glob(FILE_NAME)):
        print(f"Continuing {campaign.folder}; delete it to measure afresh.", file=sys.stderr)
    try:
        with show_progress(campaign.workers) as watch:
            table = campaign.run(shlex.join(["fecbench", *sys.argv[1:]]), watch)
    except KeyboardInterrupt:
        print(f"Interrupted; run it again to carry on. So far: {campaign.folder / PAGE_NAME}")
        raise typer.Exit(130) from None
    raise typer.Exit(show_results(table, campaign.folder))
