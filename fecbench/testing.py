"""`fecbench check`, for a test."""

from unittest import SkipTest

from fecbench import checks, registry
from fecbench._errors import UnavailableError
from fecbench.channels.base import Channel
from fecbench.interface import Codec

__all__ = ["assert_conforms"]


def assert_conforms(
    plugin: str | Codec | Channel | type[Codec] | type[Channel], *, plugins: registry.Plugins = ()
) -> None:
    """Raise an `AssertionError` that names every check which a codec or a channel fails.

    The checks run in this process. A codec that raises `UnavailableError` skips the test.

    Args:
        plugin: A spec, a class or an instance.
        plugins: Files or classes in which to look for the spec's name.
    """
    __tracebackhide__ = True  # pytest then points at the test, and not at this function
    factory = checks.factory_for(plugin, registry.as_plugins(plugins))
    try:
        verdicts = list(checks.examine(factory, lambda name: checks.perform(name, factory)))
    except UnavailableError as error:
        raise SkipTest(str(error)) from None
    if failed := [str(verdict) for verdict in verdicts if verdict.status == "FAILED"]:
        raise AssertionError("\n".join([f"{factory.spec} does not conform:", *failed]))
