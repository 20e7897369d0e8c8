"""`fecbench check`: whether a codec or a channel keeps the contract that fair counts rest on."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path

from fecbench import registry
from fecbench._errors import describe_with_location
from fecbench.checks import channel, codec
from fecbench.checks.codec_under_test import Subject
from fecbench.checks.result import Beat, BreachError, Check, CheckResult
from fecbench.interface import Codec
from fecbench.registry import ChannelFactory, CodecFactory, PickledPlugin, Plugin
from fecbench.registry.specs import spec_name

__all__ = ["Beat", "CheckResult", "examine", "factory_for", "perform"]


def factory_for(given: object, plugins: Sequence[Plugin]) -> CodecFactory | ChannelFactory:
    """For a spec or an object. A name that both a codec and a channel have is the codec's."""
    if isinstance(given, str):
        spec, parcel = given, None
        is_codec = registry.catalogue_with(spec_name(spec), plugins).kind is Codec
    else:
        parcel = PickledPlugin.pack(given)
        spec, is_codec = parcel.spec, parcel.kind is Codec
    return (CodecFactory if is_codec else ChannelFactory)(spec, Path.cwd(), tuple(plugins), parcel)


def _checks(factory: CodecFactory | ChannelFactory) -> Mapping[str, Check]:
    return codec.CHECKS if isinstance(factory, CodecFactory) else channel.CHECKS


def perform(
    check: str, factory: CodecFactory | ChannelFactory, beat: Beat = lambda *_: None
) -> CheckResult:
    """One check, on an instance of its own. Raises if the spec is of no use."""
    subject = (
        Subject(factory, beat) if isinstance(factory, CodecFactory) else channel.Wire(factory, beat)
    )
    try:
        _checks(factory)[check].run(subject)
    except BreachError as error:
        return CheckResult(check, "FAILED", str(error))
    except (Exception, SystemExit) as error:
        return CheckResult(check, "FAILED", describe_with_location(error))
    return CheckResult(check, "ok")


def examine(
    factory: CodecFactory | ChannelFactory, ask: Callable[[str], CheckResult]
) -> Iterator[CheckResult]:
    """Every check in turn. `ask` has one performed."""
    passed: set[str | None] = {None}
    for name, check in _checks(factory).items():
        verdict = ask(name) if check.needs in passed else CheckResult(name, "skipped")
        if verdict.status == "ok":
            passed.add(name)
        yield verdict
