"""The program that a worker process runs."""

import contextlib
import fcntl
import functools
import os
import signal
import sys
import threading
from multiprocessing.connection import Connection

from fecbench._errors import InputError, UnavailableError
from fecbench.registry import CodecRecipe
from fecbench.results.records import Measurement
from fecbench.simulation.beacon import Beacon
from fecbench.simulation.bench import Bench, blame, shown
from fecbench.simulation.frames import simulate
from fecbench.simulation.messages import (
    Describe,
    Done,
    Facts,
    Failure,
    Job,
    Refusal,
    Task,
    experiment,
)


@functools.lru_cache(maxsize=16)
def _bench(recipe: CodecRecipe) -> Bench:
    return Bench(recipe)


def _describe(request: Describe) -> Facts | Refusal | None:
    try:
        if request.build:
            return _bench(request.recipe).facts
        request.recipe.resolve()
        return None
    except BaseException as error:
        if isinstance(error, InputError) and not isinstance(error, UnavailableError):
            return Refusal("bad input", str(error))
        parameters = ""
        with contextlib.suppress(InputError):
            parameters = shown(request.recipe.resolve()[1])
        if isinstance(error, UnavailableError):
            return Refusal("skipped", str(error), parameters)
        return Refusal("failed", f"it cannot be built: {blame(error)}", parameters)


def _difference(job: Job, facts: Facts) -> str | None:
    """How the codec that was built here differs from the one whose counts it would join."""
    ours, theirs = facts.fingerprint, job.facts.fingerprint
    if experiment(ours.code, job.channel) == job.experiment:
        same_size = (facts.k, facts.n) == (job.facts.k, job.facts.n)
        return None if same_size else "k or n differs between workers; seed what is random in it"
    names = sorted({name for name, _ in ours.parts.items() ^ theirs.parts.items()})
    return (
        f"{(names or ['fecbench'])[0]} is not the same on a worker as at the start of the run; "
        "edit nothing during a run, and install the same build on every machine"
    )


def _simulate(task: Task, beacon: Beacon) -> Done:
    try:
        bench = _bench(task.recipe)
        cause = _difference(task.job, bench.facts)
    except BaseException as error:
        cause = f"a worker cannot build it: {blame(error)}"
    if cause:
        return Done(Measurement(), failure=Failure(cause, task.start))
    return simulate(task, bench, beacon.announce)


def _die_with_parent(lifeline: int) -> None:
    """When the other end of this pipe closes, end this process and all that it has started."""

    def watch() -> None:
        os.read(lifeline, 1)
        os.killpg(os.getpid(), signal.SIGKILL)

    threading.Thread(target=watch, daemon=True).start()
    # The thread cannot run while native code hangs with the GIL. On Linux, SIGIO is fatal.
    with contextlib.suppress(OSError):
        fcntl.fcntl(lifeline, fcntl.F_SETOWN, -os.getpid())
        fcntl.fcntl(lifeline, fcntl.F_SETFL, os.O_ASYNC)


def main() -> None:
    descriptors = socket, lifeline, memory = [int(word) for word in sys.argv[1:]]
    for descriptor in descriptors:
        os.set_inheritable(descriptor, False)
    _die_with_parent(lifeline)
    sys.dont_write_bytecode = True  # that cache misses an edit made within the second
    connection, beacon = Connection(socket), Beacon(memory)
    with contextlib.suppress(EOFError, ConnectionError):
        while True:
            request = connection.recv()
            reply = _simulate(request, beacon) if isinstance(request, Task) else _describe(request)
            with contextlib.suppress(OSError, ValueError):
                sys.stdout.flush()  # what a codec printed: this process ends by being killed
            connection.send(reply)


if __name__ == "__main__":
    main()
