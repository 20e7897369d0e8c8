"""fecbench report"""

from pathlib import Path
from typing import Annotated

import typer


def command(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A folder that a run wrote.")],
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write here instead.", show_default=False)
    ] = None,
) -> None:
    """Write the page and the CSV again from stored results."""
    from fecbench.cli.results import show_results
    from fecbench.report import write_report
    from fecbench.results.store import open_store

    with open_store(folder) as store:
        show_results(write_report(store, out or folder), out or folder)
