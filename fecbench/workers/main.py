"""The program that a worker process runs."""

import contextlib
import fcntl
import os
import signal
import sys
import threading
from multiprocessing.connection import Connection

from fecbench._errors import describe_with_location
from fecbench.registry import file_use
from fecbench.sampling.task import USER_ABORTS
from fecbench.workers.handler import RequestHandler
from fecbench.workers.heartbeat import Heartbeat
from fecbench.workers.protocol import Reply, Request, WorkerLost


def _die_with_parent(parent_pipe: int) -> None:
    """When the other end of this pipe closes, end this process and all that it has started."""

    def watch() -> None:
        os.read(parent_pipe, 1)
        os.killpg(os.getpid(), signal.SIGKILL)

    threading.Thread(target=watch, daemon=True).start()
    # The thread cannot run while native code hangs with the GIL. On Linux, SIGIO is fatal.
    with contextlib.suppress(OSError):
        fcntl.fcntl(parent_pipe, fcntl.F_SETOWN, -os.getpid())
        fcntl.fcntl(parent_pipe, fcntl.F_SETFL, os.O_ASYNC)


def _reply(handler: RequestHandler, request: Request, heartbeat: Heartbeat) -> Reply:
    """Return the handler's reply. No user can reach a worker, so an abort is the plugin's own."""
    try:
        return handler.handle(request)
    except USER_ABORTS as error:
        _, first, frames = heartbeat.read()
        cause = f"{describe_with_location(error)}; a debugger needs --workers 0"
        return WorkerLost("crashed", cause, first, frames)


def main() -> None:
    """Reply to requests until the connection closes."""
    descriptors = socket, parent_pipe, memory = [int(word) for word in sys.argv[1:]]
    for descriptor in descriptors:
        os.set_inheritable(descriptor, False)
    _die_with_parent(parent_pipe)
    sys.dont_write_bytecode = True  # that cache misses an edit made within the second
    file_use.start()
    connection, heartbeat = Connection(socket), Heartbeat(memory)
    handler = RequestHandler(heartbeat.beat)
    with contextlib.suppress(EOFError, ConnectionError):
        while True:
            reply = _reply(handler, connection.recv(), heartbeat)
            with contextlib.suppress(OSError, ValueError):
                sys.stdout.flush()  # what a codec printed: this process ends by being killed
            connection.send(reply)


if __name__ == "__main__":
    main()
