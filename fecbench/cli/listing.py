"""fecbench list"""

import inspect
import sys
import textwrap
from typing import TYPE_CHECKING, Annotated, Any

import typer

from fecbench._errors import InputError
from fecbench.cli import options

if TYPE_CHECKING:
    from fecbench.registry import Catalogue


def _summary(cls: type[Any]) -> str:
    return inspect.cleandoc(cls.__doc__ or "").partition("\n")[0]


def _overview(heading: str, catalogue: "Catalogue[Any]") -> None:
    print(heading)
    width = max(map(len, catalogue.names()), default=0)
    for name in catalogue.names():
        try:
            summary = _summary(catalogue.load(name))
        except InputError as error:
            summary = f"unusable: {error}"
        print(f"  {name:{width}}  {summary}")
    print()


def _details(name: str, cls: type[Any]) -> None:
    from fecbench.channels.base import Channel
    from fecbench.registry.parameters import REQUIRED, help_of, parameters_of
    from fecbench.registry.specs import typed

    print(f"{name}  {_summary(cls)}\n")
    helps = help_of(cls)
    if issubclass(cls, Channel):
        helps.setdefault(
            "noise", "Given with --noise. Cleanest: {:g}; noisiest: {:g}.".format(*cls.noise_range)
        )
    for key, parameter in parameters_of(cls).items():
        default = None if parameter.default is None else typed(parameter.default)
        required = ", required" if parameter.default is REQUIRED else ""
        print(f"  {key}{f'={default}' if default else ''}  ({parameter.expects}{required})")
        for line in textwrap.wrap(helps.get(key, ""), 72):
            print(f"      {line}")


def command(
    name: Annotated[
        str | None, typer.Argument(metavar="[CODEC]", help="A codec or channel to describe.")
    ] = None,
    plugins: options.Plugins = None,
) -> None:
    """Show the codecs, channels and suites, or the parameters of one codec."""
    from fecbench import registry
    from fecbench.registry.specs import name_in

    files = registry.as_plugins(plugins or ())
    if name is not None:
        catalogue = registry.catalogue_with(name := name_in(name), files)
        _details(catalogue.find(name) or name, catalogue.load(name))
        return

    from fecbench.suite import find_suite, read_suite, shipped_suites

    _overview("Codecs", codecs := registry.codecs(files))
    _overview("Channels", registry.channels(files))
    print("Suites")
    width = max(map(len, shipped_suites()))
    for suite in shipped_suites():
        print(f"  {suite:<{width}}  {read_suite(find_suite(suite)).title}", flush=True)
    for fault in codecs.faults:
        print(f"fecbench: warning: {fault}", file=sys.stderr)
