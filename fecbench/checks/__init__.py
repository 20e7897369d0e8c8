"""The checks of `fecbench check`: does a codec or a channel keep the contract of its class?"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path

from fecbench import registry
from fecbench._errors import describe_with_location
from fecbench.checks import channel, codec
from fecbench.checks.codec_under_test import CodecUnderTest
from fecbench.checks.result import Check, CheckResult, ContractError, HeartbeatFn
from fecbench.interface import Codec
from fecbench.registry import ChannelFactory, CodecFactory, PickledPlugin, Plugin
from fecbench.registry.specs import spec_name

__all__ = ["CheckResult", "HeartbeatFn", "factory_for", "run_check", "run_checks"]


def factory_for(given: object, plugins: Sequence[Plugin]) -> CodecFactory | ChannelFactory:
    """Return the factory for a spec or an object. If a name is of both kinds, the codec wins."""
    if isinstance(given, str):
        spec, pickled = given, None
        is_codec = registry.catalogue_with(spec_name(spec), plugins).kind is Codec
    else:
        pickled = PickledPlugin.pack(given)
        spec, is_codec = pickled.spec, pickled.kind is Codec
    return (CodecFactory if is_codec else ChannelFactory)(spec, Path.cwd(), tuple(plugins), pickled)


def _checks(factory: CodecFactory | ChannelFactory) -> Mapping[str, Check]:
    return codec.CHECKS if isinstance(factory, CodecFactory) else channel.CHECKS


def run_check(
    check: str, factory: CodecFactory | ChannelFactory, beat: HeartbeatFn = lambda *_: None
) -> CheckResult:
    """Run one check on a new instance of the plugin, and return its result.

    An error in building the instance is raised, because it is not the failure of one check.
    """
    under_test: CodecUnderTest | channel.ChannelUnderTest
    if isinstance(factory, CodecFactory):
        under_test = CodecUnderTest(factory, beat)
    else:
        under_test = channel.ChannelUnderTest(factory, beat)
    try:
        _checks(factory)[check].run(under_test)
    except ContractError as error:
        return CheckResult(check, "FAILED", str(error))
    except (Exception, SystemExit) as error:
        return CheckResult(check, "FAILED", describe_with_location(error))
    return CheckResult(check, "ok")


def run_checks(
    factory: CodecFactory | ChannelFactory, ask: Callable[[str], CheckResult]
) -> Iterator[CheckResult]:
    """Yield the result of every check in order. A check is skipped if one that it needs has failed.

    Args:
        ask: Runs the check with a given name, in this process or in a worker.
    """
    passed: set[str | None] = {None}
    for name, check in _checks(factory).items():
        result = ask(name) if check.needs in passed else CheckResult(name, "skipped")
        if result.status == "ok":
            passed.add(name)
        yield result
