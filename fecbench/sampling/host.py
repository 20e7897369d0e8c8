"""Names the machine and the software behind a measurement."""

import contextlib
import functools
import platform
import re
from importlib.metadata import version
from pathlib import Path

from fecbench.results.records import Host
from fecbench.support import instruction_set


@functools.cache
def _processor() -> str:
    with contextlib.suppress(OSError):
        if name := re.search(r"^model name\s*: (.+)", Path("/proc/cpuinfo").read_text(), re.M):
            return name[1]
    return platform.processor() or platform.machine()


def machine() -> str:
    """Return the name of the processor, and the instruction set in use."""
    return f"{_processor()}, {instruction_set()}"


@functools.cache
def host() -> Host:
    """Return the machine and the versions under which times may be added."""
    packages = ", ".join(f"{name} {version(name)}" for name in ("fecbench", "numpy", "scipy"))
    return Host(machine(), f"{packages}, Python {platform.python_version()}, {platform.system()}")
