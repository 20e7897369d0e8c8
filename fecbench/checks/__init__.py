"""`fecbench check`: whether a codec or a channel keeps the contract that fair counts rest on."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path

from fecbench import registry
from fecbench._errors import blame
from fecbench.checks import channel, codec
from fecbench.checks.subject import Subject
from fecbench.checks.verdicts import Announce, BreachError, Check, Verdict
from fecbench.interface import Codec
from fecbench.registry import ChannelRecipe, CodecRecipe, Parcel, Plugin
from fecbench.registry.specs import name_in

__all__ = ["Announce", "Verdict", "examine", "perform", "recipe_for"]


def recipe_for(given: object, plugins: Sequence[Plugin]) -> CodecRecipe | ChannelRecipe:
    """For a spec or an object. A name that both a codec and a channel have is the codec's."""
    if isinstance(given, str):
        spec, parcel = given, None
        is_codec = registry.catalogue_with(name_in(spec), plugins).kind is Codec
    else:
        parcel = Parcel.pack(given)
        spec, is_codec = parcel.spec, parcel.kind is Codec
    return (CodecRecipe if is_codec else ChannelRecipe)(spec, Path.cwd(), tuple(plugins), parcel)


def _checks(recipe: CodecRecipe | ChannelRecipe) -> Mapping[str, Check]:
    return codec.CHECKS if isinstance(recipe, CodecRecipe) else channel.CHECKS


def perform(
    check: str, recipe: CodecRecipe | ChannelRecipe, announce: Announce = lambda *_: None
) -> Verdict:
    """One check, on an instance of its own. Raises if the spec is of no use."""
    subject = (
        Subject(recipe, announce)
        if isinstance(recipe, CodecRecipe)
        else channel.Wire(recipe, announce)
    )
    try:
        _checks(recipe)[check].run(subject)
    except BreachError as error:
        return Verdict(check, "FAILED", str(error))
    except (Exception, SystemExit) as error:
        return Verdict(check, "FAILED", blame(error))
    return Verdict(check, "ok")


def examine(
    recipe: CodecRecipe | ChannelRecipe, ask: Callable[[str], Verdict]
) -> Iterator[Verdict]:
    """Every check in turn. `ask` has one performed."""
    passed: set[str | None] = {None}
    for name, check in _checks(recipe).items():
        verdict = ask(name) if check.needs in passed else Verdict(name, "skipped")
        if verdict.status == "ok":
            passed.add(name)
        yield verdict
