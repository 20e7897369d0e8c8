"""The command `fecbench report`, which writes a report from stored results."""

import itertools
import warnings
from pathlib import Path
from typing import Annotated

import typer

from fecbench.cli.options import NoFigures, option


def command(
    folders: Annotated[
        list[Path], typer.Argument(metavar="DIR...", help="Folders that runs wrote.")
    ],
    out: Annotated[
        Path | None, option("--out", "DIR", "The folder itself, or reports/A+B, if not given.")
    ] = None,
    every: Annotated[
        bool, typer.Option("--all", help="Show every run in a folder, and not only the latest.")
    ] = False,
    no_figures: NoFigures = False,
) -> None:
    """Write the report again from stored results, or put several runs side by side.

    Counts of one code and point are added where the seeds differ; no frame counts twice.
    Runs that contradict each other are shown as two curves.
    """
    from fecbench.analysis.formatting import printable
    from fecbench.results.merge import combine
    from fecbench.results.store import read_runs

    distinct = {folder.resolve(): folder for folder in folders}
    short = [path.name for path in distinct]
    names = short if len(set(short)) == len(short) else map(str, distinct.values())
    sources = []
    for name, folder in zip(names, distinct.values(), strict=True):
        runs = read_runs(folder, every=every)
        for age, results in enumerate(runs):
            sources.append((f"{name}, run {len(runs) - age}" if age else name, results))
    out = out or (folders[0] if len(distinct) == 1 else Path("reports", "+".join(short)[:100]))
    results = combine(sources) if len(sources) > 1 else sources[0][1]
    for warning in itertools.chain(*results.warnings.values()):
        warnings.warn(printable(warning), stacklevel=1)

    from fecbench.cli.summary import show_results
    from fecbench.report import write_report

    show_results(write_report(results, out, not no_figures), out)
