"""Shared memory in which a worker says what it is doing, to be read after it hangs or dies."""

import mmap
import os
import struct
import tempfile

_LAYOUT = struct.Struct("3Q")


def new_memory() -> int:
    """Return the file descriptor of new shared memory for a `Heartbeat`."""
    try:
        descriptor = os.memfd_create("fecbench")  # needs no room on any disk
    except (AttributeError, OSError):  # many builds of Python lack it, and some kernels forbid it
        with tempfile.TemporaryFile() as file:
            descriptor = os.dup(file.fileno())
    os.write(descriptor, bytes(_LAYOUT.size))
    return descriptor


class Heartbeat:
    """One end of the shared memory. The worker calls `beat`, and the main process `read`."""

    def __init__(self, descriptor: int) -> None:
        self._memory = mmap.mmap(descriptor, _LAYOUT.size)
        self._serial = 0

    def beat(self, first: int, frames: int) -> None:
        self._serial += 1
        self._memory[:] = _LAYOUT.pack(self._serial, first, frames)

    def read(self) -> tuple[int, int, int]:
        """Return a number that changes with each beat, the first frame, and how many."""
        return _LAYOUT.unpack(self._memory)

    def close(self) -> None:
        self._memory.close()
