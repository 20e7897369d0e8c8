"""What a worker does with each kind of request. Whatever a plugin raises becomes a reply."""

import contextlib
import functools
from dataclasses import replace
from pathlib import Path

from fecbench import checks, registry
from fecbench._errors import InputError, PluginError, UnavailableError, blame
from fecbench.checks import Announce
from fecbench.registry.parameters import summary_of
from fecbench.results.agreement import changed_file
from fecbench.results.records import VARIES, Measurement
from fecbench.simulation.bench import Bench, shown
from fecbench.simulation.external_files import current_digest
from fecbench.simulation.frames import simulate
from fecbench.simulation.link import Link
from fecbench.simulation.messages import (
    Describe,
    DescribeChannel,
    Done,
    Examine,
    Facts,
    Failure,
    Findings,
    Job,
    Recheck,
    Refusal,
    Reply,
    Request,
    Summarise,
    Survey,
    Task,
    code_of,
    experiment,
)
from fecbench.simulation.recheck import recheck

_bench = functools.lru_cache(maxsize=16)(Bench)
_link = functools.lru_cache(maxsize=16)(Link)


def _refusal(error: BaseException, what: str = "it", parameters: str = "") -> Refusal:
    if isinstance(error, UnavailableError):
        return Refusal("skipped", str(error), parameters)
    if isinstance(error, PluginError):
        return Refusal("failed", str(error), parameters)
    if isinstance(error, InputError):
        return Refusal("bad input", str(error))
    return Refusal("failed", f"{what} cannot be built: {blame(error)}", parameters)


def _describe(request: Describe) -> Facts | Refusal | None:
    try:
        if request.build:
            return _bench(request.recipe).facts
        request.recipe.resolve()
        return None
    except BaseException as error:
        with contextlib.suppress(Exception):
            return _refusal(error, parameters=shown(request.recipe.resolve().arguments))
        return _refusal(error)


def _difference(job: Job, facts: Facts, link: Link) -> str | None:
    """How what was built here differs from that whose counts it would join."""
    stream = link.at(job.noise)._stream.at(job.noise)
    if experiment(code_of(facts.fingerprint, link.fingerprint), stream) == job.experiment:
        same_size = (facts.k, facts.n) == (job.facts.k, job.facts.n)
        return None if same_size else "k or n differs between workers; seed what is random in it"
    pairs = (facts.fingerprint, job.facts.fingerprint), (link.fingerprint, job.link.fingerprint)
    names = sorted(name for a, b in pairs for name, _ in a.parts.items() ^ b.parts.items())
    return (
        f"{(names or ['fecbench'])[0]} is not the same on a worker as at the start of the run; "
        "edit nothing during a run, and install the same build on every machine"
    )


def _built(job: Job) -> tuple[Bench, Link] | str:
    """Return the codec and the channel of a job, or else why this worker may not count for it."""
    try:
        bench, link = _bench(job.recipe), _link(job.channel)
        return _difference(job, bench.facts, link) or (bench, link)
    except BaseException as error:
        return f"a worker cannot build it: {blame(error)}"


def _files(bench: Bench, link: Link) -> tuple[dict[str, str], dict[str, str]]:
    """Return the digests of all external files, and of those that are known to be inputs."""
    inputs = bench.files.inputs(bench.facts.fingerprint) | link.files.inputs(link.fingerprint)
    others = bench.files.others(bench.facts.fingerprint) | link.files.others(link.fingerprint)
    return others | inputs, inputs


def _simulate(task: Task, announce: Announce) -> Done:
    if isinstance(built := _built(task.job), str):
        return Done(Measurement(), failure=Failure(built, task.start))
    bench, link = built
    with bench.files.recording():
        done = simulate(task, bench, link.at(task.job.noise), announce)
    announce(0, 0)  # reading large files is no part of any frame
    files, inputs = _files(bench, link)
    return replace(done, measurement=replace(done.measurement, files=files), inputs=inputs)


def _recheck(request: Recheck, announce: Announce) -> str | None:
    """Return how the codec differs from the one that made the stored counts, if it does."""
    if isinstance(built := _built(request.job), str):
        return built
    bench, link = built
    try:
        with bench.files.recording():
            cause = next(recheck(request, bench, link.at(request.job.noise), announce), None)
    except BaseException as error:
        cause = f"a stored frame cannot be decoded again: {blame(error)}"
    announce(0, 0)
    stored, (files, _) = request.stored.files, _files(bench, link)
    # These frames may not have needed every file that the stored ones did.
    names = {Path(path).name for path in files.keys() - stored.keys()}
    for path in stored.keys() - files.keys():
        if stored[path] != VARIES and Path(path).name not in names and Path(path).exists():
            files[path] = current_digest(path)
    changed = changed_file(stored, files)
    return f"{changed} is not the file that it was" if changed else cause


def answer(request: Request, announce: Announce) -> Reply:
    try:
        match request:
            case Task():
                return _simulate(request, announce)
            case Recheck():
                return Findings(tuple(filter(None, [_recheck(request, announce)])))
            case Describe():
                return _describe(request)
            case DescribeChannel():
                return _link(request.recipe).facts(request.levels, request.rate)
            case Survey():
                return Findings(tuple(registry.complaints(request.plugins)))
            case Summarise():
                cls = registry.Catalogue(request.kind, request.plugins).load(request.name)
                return Findings((summary_of(cls),))
            case Examine():
                return checks.perform(request.check, request.recipe, announce)
    except BaseException as error:
        if isinstance(request, Task | Recheck):  # then the fault is ours
            raise
        return _refusal(error, "its channel" if isinstance(request, DescribeChannel) else "it")
