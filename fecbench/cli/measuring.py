"""Sees a run through, in the terminal."""

import shlex
import sys

import typer

from fecbench._campaign import Campaign
from fecbench.cli.startup import import_plotting


def carry_out(campaign: Campaign) -> None:
    try:
        with campaign:
            if campaign.draws:
                import_plotting()

            from fecbench.cli.progress import show_progress
            from fecbench.cli.results import show_results

            with show_progress() as watch:
                tables = campaign.run(shlex.join(["fecbench", *sys.argv[1:]]), watch)
    except KeyboardInterrupt:
        so_far = f" So far: {campaign.page}" if campaign.page else ""
        print(f"Interrupted; run it again to carry on.{so_far}")
        raise typer.Exit(130) from None
    raise typer.Exit(show_results(tables, campaign.folder))
