"""What a worker does with each kind of request. Whatever a plugin raises becomes a reply."""

import contextlib
import functools
from dataclasses import replace
from pathlib import Path

from fecbench import checks, registry
from fecbench._errors import InputError, PluginError, UnavailableError, describe_with_location
from fecbench.checks import Beat
from fecbench.registry.parameters import summary_of
from fecbench.results.agreement import changed_file
from fecbench.results.records import VARIES, Measurement
from fecbench.sampling.channel_cache import ChannelCache
from fecbench.sampling.codec_runner import CodecRunner, shown
from fecbench.sampling.external_files import current_digest
from fecbench.sampling.montecarlo import simulate
from fecbench.sampling.recheck import recheck
from fecbench.sampling.task import (
    BuildChannel,
    BuildCodec,
    BuildFailure,
    CodecFailure,
    CodecInfo,
    GetSummary,
    LoadPlugins,
    Messages,
    PointSpec,
    Recheck,
    Reply,
    Request,
    RunCheck,
    Task,
    TaskResult,
    curve_id,
    experiment,
)

_bench = functools.lru_cache(maxsize=16)(CodecRunner)
_link = functools.lru_cache(maxsize=16)(ChannelCache)


def _refusal(error: BaseException, what: str = "it", parameters: str = "") -> BuildFailure:
    if isinstance(error, UnavailableError):
        return BuildFailure("skipped", str(error), parameters)
    if isinstance(error, PluginError):
        return BuildFailure("failed", str(error), parameters)
    if isinstance(error, InputError):
        return BuildFailure("bad input", str(error))
    return BuildFailure(
        "failed", f"{what} cannot be built: {describe_with_location(error)}", parameters
    )


def _describe(request: BuildCodec) -> CodecInfo | BuildFailure | None:
    try:
        if request.build:
            return _bench(request.factory).facts
        request.factory.resolve()
        return None
    except BaseException as error:
        with contextlib.suppress(Exception):
            return _refusal(error, parameters=shown(request.factory.resolve().arguments))
        return _refusal(error)


def _difference(job: PointSpec, facts: CodecInfo, link: ChannelCache) -> str | None:
    """How what was built here differs from that whose counts it would join."""
    stream = link.at(job.noise)._stream.at(job.noise)
    if experiment(curve_id(facts.fingerprint, link.fingerprint), stream) == job.experiment:
        same_size = (facts.k, facts.n) == (job.facts.k, job.facts.n)
        return None if same_size else "k or n differs between workers; seed what is random in it"
    pairs = (facts.fingerprint, job.facts.fingerprint), (link.fingerprint, job.link.fingerprint)
    names = sorted(name for a, b in pairs for name, _ in a.parts.items() ^ b.parts.items())
    return (
        f"{(names or ['fecbench'])[0]} is not the same on a worker as at the start of the run; "
        "edit nothing during a run, and install the same build on every machine"
    )


def _built(job: PointSpec) -> tuple[CodecRunner, ChannelCache] | str:
    """Return the codec and the channel of a job, or else why this worker may not count for it."""
    try:
        bench, link = _bench(job.factory), _link(job.channel)
        return _difference(job, bench.facts, link) or (bench, link)
    except BaseException as error:
        return f"a worker cannot build it: {describe_with_location(error)}"


def _files(bench: CodecRunner, link: ChannelCache) -> tuple[dict[str, str], dict[str, str]]:
    """Return the digests of all external files, and of those that are known to be inputs."""
    inputs = bench.files.inputs(bench.facts.fingerprint) | link.files.inputs(link.fingerprint)
    others = bench.files.others(bench.facts.fingerprint) | link.files.others(link.fingerprint)
    return others | inputs, inputs


def _simulate(task: Task, beat: Beat) -> TaskResult:
    if isinstance(built := _built(task.job), str):
        return TaskResult(Measurement(), failure=CodecFailure(built, task.start))
    bench, link = built
    with bench.files.recording():
        done = simulate(task, bench, link.at(task.job.noise), beat)
    beat(0, 0)  # reading large files is no part of any frame
    files, inputs = _files(bench, link)
    return replace(done, measurement=replace(done.measurement, files=files), inputs=inputs)


def _recheck(request: Recheck, beat: Beat) -> str | None:
    """Return how the codec differs from the one that made the stored counts, if it does."""
    if isinstance(built := _built(request.job), str):
        return built
    bench, link = built
    try:
        with bench.files.recording():
            cause = next(recheck(request, bench, link.at(request.job.noise), beat), None)
    except BaseException as error:
        cause = f"a stored frame cannot be decoded again: {describe_with_location(error)}"
    beat(0, 0)
    stored, (files, _) = request.stored.files, _files(bench, link)
    # These frames may not have needed every file that the stored ones did.
    names = {Path(path).name for path in files.keys() - stored.keys()}
    for path in stored.keys() - files.keys():
        if stored[path] != VARIES and Path(path).name not in names and Path(path).exists():
            files[path] = current_digest(path)
    changed = changed_file(stored, files)
    return f"{changed} is not the file that it was" if changed else cause


def answer(request: Request, beat: Beat) -> Reply:
    try:
        match request:
            case Task():
                return _simulate(request, beat)
            case Recheck():
                return Messages(tuple(filter(None, [_recheck(request, beat)])))
            case BuildCodec():
                return _describe(request)
            case BuildChannel():
                return _link(request.factory).facts(request.levels, request.rate)
            case LoadPlugins():
                return Messages(tuple(registry.plugin_problems(request.plugins)))
            case GetSummary():
                cls = registry.Catalogue(request.kind, request.plugins).load(request.name)
                return Messages((summary_of(cls),))
            case RunCheck():
                return checks.perform(request.check, request.factory, beat)
    except BaseException as error:
        if isinstance(request, Task | Recheck):  # then the fault is ours
            raise
        return _refusal(error, "its channel" if isinstance(request, BuildChannel) else "it")
