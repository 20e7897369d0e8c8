"""Turns a suite into curves to measure. All bad input shows here, before anything runs.

Plugins are loaded and built by workers, so that none can take this process down.
"""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from fecbench._errors import InputError
from fecbench.channels.base import Channel
from fecbench.config.schema import GivenCodecEntry, GivenComparison, StopRule, Suite
from fecbench.registry import ChannelFactory, CodecFactory, Plugin, PluginFile
from fecbench.results.records import PointInfo, fingerprint_in
from fecbench.sampling.task import (
    BuildChannel,
    BuildCodec,
    BuildFailure,
    ChannelInfo,
    CodecInfo,
    PointSpec,
    Reply,
    Request,
    WorkerLost,
    curve_id,
    experiment,
)
from fecbench.workers.plugin_loading import ask_all, survey
from fecbench.workers.pool import Pool

_NEEDS_ALIGNMENT = (
    "this channel changes the length of a frame, and the codec needs every bit in its place "
    "(it does not set takes_unaligned)"
)


@dataclass(frozen=True)
class Curve:
    """A codec on a channel."""

    entry: PointInfo  # without its noise
    factory: CodecFactory
    channel: ChannelFactory
    limits: StopRule
    levels: tuple[float, ...] | None  # None where a search is to choose them
    place: str  # in the suite file, to begin an error with
    link: ChannelInfo | None = None
    built: CodecInfo | BuildFailure | None = None

    def at(self, noise: float) -> tuple[PointInfo, PointSpec]:
        assert isinstance(self.built, CodecInfo)
        assert self.link
        noise += 0.0  # never -0.0
        code, stream = self.entry.code, self.link.stream.at(noise)
        built = experiment(fingerprint_in(code), stream)  # a worker knows the fingerprint alone
        job = PointSpec(
            self.factory, self.built, self.channel, self.link, noise, self.entry.seed, built
        )
        return replace(self.entry, noise=noise, experiment=experiment(code, stream)), job


def curves_of(suite: Suite, path: Path | None, plugins: Sequence[Plugin] = ()) -> Iterator[Curve]:
    """The curves of a suite from this file, with all that can be known without a worker.

    Args:
        plugins: Those besides the suite's own.
    """
    here = Path.cwd()
    home = path.parent.absolute() if path else here
    named = (PluginFile.read(home / Path(name).expanduser()) for name in suite.plugins)
    known = tuple(dict.fromkeys([*named, *plugins]))
    for section, comparison in enumerate(suite.comparison, 1):
        spec, place, labels = comparison.channel.strip(), comparison.place(path, section), set()
        if isinstance(comparison, GivenComparison):
            channel = ChannelFactory(spec, here, known, comparison.parcel)
        else:
            channel = ChannelFactory(spec, home, known)
        for entrant in comparison.codecs:
            if isinstance(entrant, GivenCodecEntry):
                factory = CodecFactory(entrant.spec.strip(), here, known, entrant.parcel)
            else:
                factory = CodecFactory(entrant.spec.strip(), home, known)
            if (label := entrant.label or factory.spec) in labels:
                raise InputError(f"{place}{label} is there twice; remove or relabel one")
            labels.add(label)
            entry = PointInfo(
                section,
                comparison.title or "",
                factory.spec,
                label,
                spec,
                Channel.noise_label,
                *Channel.noise_range,
                seed=suite.seed,
                folder=str(factory.folder),
            )
            limits = suite.stop.overridden_by(comparison.stop).overridden_by(entrant.stop)
            noise = entrant.noise or comparison.noise
            levels = None if noise == "auto" else tuple(noise)
            yield Curve(entry, factory, channel, limits, levels, place)


def _ask(questions: Mapping[Request, str], pool: Pool) -> dict[Request, Reply]:
    """Raises for the first bad input in their order, at its place, as soon as that is known."""
    replies: dict[Request, Reply] = {}
    for request, reply in ask_all(pool, questions):
        if isinstance(reply, BuildFailure) and reply.kind == "bad input":
            raise InputError(questions[request] + reply.cause)
        replies[request] = reply
    return replies


def _answers(
    curves: Sequence[Curve], requests: Sequence[Request], pool: Pool
) -> Iterator[tuple[Curve, Reply]]:
    """Each curve with the reply to its request, or with nothing once it has been refused."""
    questions: dict[Request, str] = {}
    for curve, request in zip(curves, requests, strict=True):
        if not isinstance(curve.built, BuildFailure):
            questions.setdefault(request, curve.place)
    replies = _ask(questions, pool)
    for curve, request in zip(curves, requests, strict=True):
        reply = None if isinstance(curve.built, BuildFailure) else replies[request]
        if isinstance(reply, WorkerLost):
            what = "its channel" if isinstance(request, BuildChannel) else "it"
            reply = BuildFailure("failed", f"{what} cannot be built: {reply.cause}")
        if isinstance(reply, BuildFailure):
            entry = replace(curve.entry, parameters=reply.parameters or curve.entry.parameters)
            curve = replace(curve, entry=entry, built=reply)
        yield curve, reply


def _surveyed(curves: Sequence[Curve], pool: Pool) -> list[Curve]:
    plugins = survey(curves[0].factory.plugins, pool, _timeout(curves))
    return [
        replace(
            curve,
            factory=replace(curve.factory, plugins=plugins),
            channel=replace(curve.channel, plugins=plugins),
        )
        for curve in curves
    ]


def _timeout(curves: Sequence[Curve]) -> float:
    return max(curve.limits.timeout for curve in curves)


def _linked(curves: Sequence[Curve], pool: Pool) -> Iterator[Curve]:
    """With what their channels say of themselves, and of the rate of any codec that is built."""
    rates = [c.built.k / c.built.n if isinstance(c.built, CodecInfo) else None for c in curves]
    timeout = _timeout(curves)
    requests = [
        BuildChannel(curve.channel, curve.levels or (), rate, timeout)
        for curve, rate in zip(curves, rates, strict=True)
    ]
    for curve, link in _answers(curves, requests, pool):
        entry = curve.entry
        if isinstance(link, ChannelInfo):
            cleanest, noisiest = link.noise_range
            entry = replace(
                entry,
                channel=link.spec,
                noise_label=link.noise_label,
                cleanest=cleanest,
                noisiest=noisiest,
                shannon_limit=link.shannon_limit,
            )
            curve = replace(curve, link=link)
        yield replace(curve, entry=replace(entry, comparison=entry.comparison or entry.channel))


def check(curves: Sequence[Curve], pool: Pool) -> list[Curve]:
    """Reads every plugin, level of noise and spec, before any slow constructor runs."""
    curves, timeout = list(_linked(_surveyed(curves, pool), pool)), _timeout(curves)
    requests = [BuildCodec(curve.factory, timeout, build=False) for curve in curves]
    return [curve for curve, _ in _answers(curves, requests, pool)]


def _with(curve: Curve, facts: CodecInfo) -> Curve:
    assert curve.link
    entry = replace(curve.entry, parameters=facts.parameters)
    if curve.link.unaligned and not facts.takes_unaligned:
        return replace(curve, entry=entry, built=BuildFailure("skipped", _NEEDS_ALIGNMENT))
    entry = replace(
        entry,
        code=curve_id(facts.fingerprint, curve.link.fingerprint),
        libraries=facts.fingerprint.libraries,
        k=facts.k,
        n=facts.n,
        side_bits=facts.side_bits,
        work_unit=facts.work_unit,
    )
    return replace(curve, entry=entry, built=facts)


def build(curves: Sequence[Curve], pool: Pool) -> list[Curve]:
    """Builds each distinct codec of curves that have been checked."""
    timeout = _timeout(curves)
    requests = [BuildCodec(curve.factory, timeout, build=True) for curve in curves]
    curves = [
        _with(curve, reply) if isinstance(reply, CodecInfo) else curve
        for curve, reply in _answers(curves, requests, pool)
    ]
    built = [curve.built for curve in curves if isinstance(curve.built, CodecInfo)]
    for warning in dict.fromkeys(warning for facts in built for warning in facts.warnings):
        warnings.warn(warning, stacklevel=2)
    return list(_linked(curves, pool))
