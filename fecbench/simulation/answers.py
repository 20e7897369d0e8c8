"""What a worker does with each kind of request. Whatever a plugin raises becomes a reply."""

import contextlib
import functools

from fecbench import checks, registry
from fecbench._errors import InputError, PluginError, UnavailableError, blame
from fecbench.checks import Announce
from fecbench.registry.parameters import summary_of
from fecbench.results.records import Measurement
from fecbench.simulation.bench import Bench, shown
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
    Refusal,
    Reply,
    Request,
    Summarise,
    Survey,
    Task,
    code_of,
    experiment,
)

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


def _simulate(task: Task, announce: Announce) -> Done:
    try:
        bench, link = _bench(task.recipe), _link(task.job.channel)
        cause = _difference(task.job, bench.facts, link)
    except BaseException as error:
        cause = f"a worker cannot build it: {blame(error)}"
    if cause:
        return Done(Measurement(), failure=Failure(cause, task.start))
    return simulate(task, bench, link.at(task.job.noise), announce)


def answer(request: Request, announce: Announce) -> Reply:
    try:
        match request:
            case Task():
                return _simulate(request, announce)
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
        if isinstance(request, Task):  # then the fault is ours
            raise
        return _refusal(error, "its channel" if isinstance(request, DescribeChannel) else "it")
