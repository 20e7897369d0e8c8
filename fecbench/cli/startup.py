"""Shortens the wait before a command that draws figures."""

import importlib
import sys

# Seaborn loads these if it can, for plots that we do not draw. They take half of its import.
_UNUSED = ("scipy.stats", "scipy.cluster")


def import_plotting() -> None:
    """Only for the command line: in a user's process, seaborn must stay whole."""
    hidden = [name for name in _UNUSED if name not in sys.modules]
    sys.modules.update(dict.fromkeys(hidden))  # type: ignore[arg-type]  # None forbids an import
    try:
        importlib.import_module("seaborn")
    finally:
        for name in hidden:
            del sys.modules[name]
