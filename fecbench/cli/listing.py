"""fecbench list"""

import inspect
import textwrap
from typing import TYPE_CHECKING, Annotated, Any

import typer

from fecbench._errors import InputError
from fecbench.cli import options

if TYPE_CHECKING:
    from fecbench.registry import Registry


def _summary(cls: type[Any]) -> str:
    return inspect.cleandoc(cls.__doc__ or "").partition("\n")[0]


def _overview(heading: str, registry: "Registry[Any]") -> None:
    print(heading)
    width = max(map(len, registry.names()), default=0)
    for name in registry.names():
        try:
            summary = _summary(registry.load(name))
        except InputError as error:
            summary = f"unusable: {error}"
        print(f"  {name:{width}}  {summary}")
    print()


def _details(cls: type[Any]) -> None:
    from fecbench._parameters import REQUIRED, parameters_of

    print(f"{cls.name}  {_summary(cls)}\n")
    for name, parameter in parameters_of(cls).items():
        default = parameter.default
        shown = str(default).lower() if isinstance(default, bool) else default
        setting = name if default is None or default is REQUIRED else f"{name}={shown}"
        print(f"  {setting}  ({parameter.expects})")
        for line in textwrap.wrap(parameter.help, 72):
            print(f"      {line}")


def command(
    name: Annotated[
        str | None, typer.Argument(metavar="[CODEC]", help="A codec or channel to describe.")
    ] = None,
    plugins: options.Plugins = None,
) -> None:
    """Show the codecs, channels and suites, or the parameters of one codec."""
    from fecbench import registry

    codecs = registry.codecs(map(registry.Plugin.read, plugins or []))
    channels = registry.channels()
    if name is not None:
        name = registry.parse_spec(name)[0]
        _details(
            channels.load(name) if name in channels and name not in codecs else codecs.load(name)
        )
        return

    from fecbench.suite import find_suite, read_suite, shipped_suites

    _overview("Codecs", codecs)
    _overview("Channels", channels)
    print("Suites")
    width = max(map(len, shipped_suites()))
    for suite in shipped_suites():
        print(f"  {suite:<{width}}  {read_suite(find_suite(suite)).title}")
