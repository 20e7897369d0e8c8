"""The checks of `fecbench check`, as an assertion for your own tests."""

from unittest import SkipTest

from fecbench import checks, registry
from fecbench._errors import UnavailableError
from fecbench.channels.base import Channel
from fecbench.interface import Codec

__all__ = ["assert_conforms"]


def assert_conforms(
    plugin: str | Codec | Channel | type[Codec] | type[Channel], *, plugins: registry.Plugins = ()
) -> None:
    """Assert that a codec or a channel passes every check of `fecbench check`.

    The checks run in the calling process.

    Args:
        plugin: A spec, a class or an instance.
        plugins: Files or classes in which to look for the spec's name.

    Raises:
        AssertionError: If any check fails. The message names each of them, with its cause.
        unittest.SkipTest: If the codec raises `UnavailableError`. pytest then skips the test.
        InputError: If the spec cannot be used.

    Examples:
        >>> import fecbench
        >>> fecbench.testing.assert_conforms("uncoded:k=100")
        >>> class WrongSign(fecbench.Codec):
        ...     k = n = 100
        ...
        ...     def encode(self, bits):
        ...         return bits
        ...
        ...     def decode(self, llr):
        ...         return llr > 0
        >>> fecbench.testing.assert_conforms(WrongSign)  # doctest: +ELLIPSIS
        Traceback (most recent call last):
        AssertionError: wrongsign does not conform:
        FAILED  clean round trip: the LLR sign is flipped: ...
    """
    __tracebackhide__ = True  # pytest then points at the test, and not at this function
    factory = checks.factory_for(plugin, registry.as_plugins(plugins))
    try:
        results = list(checks.run_checks(factory, lambda name: checks.run_check(name, factory)))
    except UnavailableError as error:
        raise SkipTest(str(error)) from None
    if failed := [str(result) for result in results if result.status == "FAILED"]:
        raise AssertionError("\n".join([f"{factory.spec} does not conform:", *failed]))
