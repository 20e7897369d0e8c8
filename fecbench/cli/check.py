"""The command `fecbench check`, which tests a codec or a channel against the contract."""

import sys
from typing import Annotated

import typer

from fecbench._errors import PluginError
from fecbench.cli import options

_HANG_SECONDS = 120


def command(
    spec: Annotated[str, typer.Argument(metavar="SPEC", help="A codec or a channel.")],
    plugins: options.Plugins = None,
    hang_seconds: options.HangSeconds = None,
) -> None:
    """Test that a codec or a channel keeps the contract that fair counts rest on."""
    from fecbench.analysis.formatting import printable
    from fecbench.api.plugins import run_checks
    from fecbench.config.schema import StopRule, validated
    from fecbench.registry import as_plugins

    timeout = validated(
        StopRule, {"hang_seconds": hang_seconds or _HANG_SECONDS}, "options"
    ).timeout
    statuses = []
    try:
        for result in run_checks(spec, as_plugins(plugins or ()), timeout):
            print(printable(str(result)), flush=True)
            statuses.append(result.status)
    except PluginError as error:
        print(f"fecbench: {error}", file=sys.stderr)
        raise typer.Exit(1) from None
    print(f"{spec} passes {statuses.count('ok')} of {len(statuses)} checks.")
    raise typer.Exit(int("FAILED" in statuses))
