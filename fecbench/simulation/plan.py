"""Turns a suite into curves to measure. All bad input shows here, before anything runs."""

import warnings
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from fecbench import registry
from fecbench._errors import InputError
from fecbench.registry import CodecRecipe, Plugin
from fecbench.results.records import Entry
from fecbench.simulation.messages import (
    Describe,
    Facts,
    Job,
    Lost,
    Refusal,
    Reply,
    Request,
    experiment,
)
from fecbench.simulation.workers import Pool
from fecbench.suite import Stop, Suite


@dataclass(frozen=True)
class Curve:
    """A codec on a channel."""

    entry: Entry  # without its noise
    recipe: CodecRecipe
    limits: Stop
    levels: Sequence[float] | None  # None where a search is to choose them
    built: Facts | Refusal | None = None

    def at(self, noise: float) -> tuple[Entry, Job]:
        assert isinstance(self.built, Facts)
        channel = registry.channel(self.entry.channel, noise)
        key = experiment(self.entry.code, channel)
        job = Job(self.recipe, self.built, channel, self.entry.seed, key)
        return replace(self.entry, noise=channel.noise, experiment=key), job


def lay_out(
    suite: Suite, folder: Path, plugins: Sequence[Path], local: Sequence[str]
) -> Iterator[Curve]:
    """The suite's curves, with all that can be known and checked without a codec.

    Args:
        folder: Where the suite's relative paths start.
        plugins: Plugin files, besides the suite's own.
        local: Specs whose relative paths start in the working folder instead.
    """
    named = [folder / Path(name).expanduser() for name in suite.plugins]
    files = tuple(dict.fromkeys(map(Plugin.read, [*named, *plugins])))
    for section, comparison in enumerate(suite.comparison, 1):
        channel = registry.clean_channel(comparison.channel)
        name, labels = registry.channel_name(comparison.channel), set()
        for entrant in comparison.codecs:
            start = Path.cwd() if entrant.spec in local else folder.absolute()
            recipe = CodecRecipe(entrant.spec.strip(), start, files)
            if (label := entrant.label or recipe.spec) in labels:
                raise InputError(f"{label} is in comparison {section} twice; remove or relabel one")
            labels.add(label)
            noise = entrant.noise or comparison.noise
            levels = None if noise == "auto" else noise
            for level in levels or []:
                registry.channel(comparison.channel, level)
            entry = Entry(
                section,
                comparison.title or name,
                recipe.spec,
                label,
                name,
                channel.noise_label,
                *channel.noise_range,
                seed=suite.seed,
                folder=str(start),
            )
            limits = suite.stop.overridden_by(comparison.stop).overridden_by(entrant.stop)
            yield Curve(entry, recipe, limits, levels)


def _ask(requests: Sequence[Describe], pool: Pool) -> dict[CodecRecipe, Facts | Refusal]:
    """Raises for the first bad spec in the suite's order, as soon as that is known."""
    unsent, unread = deque(requests), deque(requests)
    replies: dict[Request, Reply] = {}
    answers: dict[CodecRecipe, Facts | Refusal] = {}
    while unread:
        while unsent and pool.has_room():
            pool.submit(unsent.popleft())
        replies |= dict(pool.collect(timeout=0.25))
        while unread and unread[0] in replies:
            reply = replies[request := unread.popleft()]
            if isinstance(reply, Refusal) and reply.kind == "bad input":
                raise InputError(reply.cause)
            if isinstance(reply, Lost):
                reply = Refusal("failed", f"it cannot be built: {reply.cause}")
            if isinstance(reply, Facts | Refusal):
                answers[request.recipe] = reply
    return answers


def _with(curve: Curve, built: Facts | Refusal) -> Curve:
    entry = replace(curve.entry, parameters=built.parameters)
    if isinstance(built, Facts):
        entry = replace(
            entry,
            code=built.fingerprint.code,
            libraries=built.fingerprint.libraries,
            k=built.k,
            n=built.n,
            side_bits=built.side_bits,
            work_unit=built.work_unit,
            shannon_limit=registry.clean_channel(entry.channel).shannon_limit(built.k / built.n),
        )
    return replace(curve, entry=entry, built=built)


def build(curves: Sequence[Curve], pool: Pool) -> list[Curve]:
    """Has workers build each distinct codec, so that none can take this process down."""
    patience = {curve.recipe: curve.limits.patience for curve in curves}
    # Every spec is read before any slow constructor runs.
    answers = _ask([Describe(*item, build=False) for item in patience.items()], pool)
    readable = [item for item in patience.items() if item[0] not in answers]
    answers |= _ask([Describe(*item, build=True) for item in readable], pool)
    built = [answer for answer in answers.values() if isinstance(answer, Facts)]
    for warning in dict.fromkeys(warning for facts in built for warning in facts.warnings):
        warnings.warn(warning, stacklevel=2)
    return [_with(curve, answers[curve.recipe]) for curve in curves]
