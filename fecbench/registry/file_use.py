"""Records the libraries that a plugin loads and the programs that it runs.

Nothing is recorded until `start` is called, which a worker does, and a run with `workers=0`.
"""

import contextlib
import functools
import hashlib
import os
import re
import shlex
import shutil
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

MISSING = "missing"

# Like Python and numpy, the system's own files may be upgraded without discarding any count.
_SYSTEM = re.compile(r"(/usr)?/(s?bin|lib(32|64|exec)?)/|/System/|/dev/|/proc/|/sys/")
# The fingerprint covers Python's modules, and the libraries that come in their packages.
_PYTHON = re.compile(r"\.(cpython-[\w-]+|abi3)\.so$|/(site|dist)-packages/")
_MAPPED_CODE = re.compile(r"^\S+ ..x. \S+ \S+ \S+ +(/.*)$", re.MULTILINE)


@dataclass
class FileUse:
    """The files that some code has used. Each path maps to its digest at the time of first use.

    Attributes:
        libraries: Shared libraries. What a process has loaded does not change with the file.
        inputs: The files of the codecs that it has built with `fecbench.codec`.
        programs: The programs that it has started.
        arguments: The files on those programs' command lines, which may be outputs too.
    """

    libraries: dict[str, str] = field(default_factory=dict)
    inputs: dict[str, str] = field(default_factory=dict)
    programs: dict[str, str] = field(default_factory=dict)
    arguments: dict[str, str] = field(default_factory=dict)


by_module: defaultdict[str, FileUse] = defaultdict(FileUse)  # by the top-level module's name

_active: list[FileUse] = []
_mapped: set[str] = set()
_asked_for: set[str] = set()  # the libraries that have been loaded by name
_started: float | None = None


@functools.lru_cache(maxsize=1 << 16)
def _digest(path: str, version: tuple[int, ...]) -> str:
    # The path is passed as bytes, so that the fingerprint does not count this as a plugin's read.
    with open(os.fsencode(path), "rb") as file:  # noqa: PTH123
        return hashlib.file_digest(file, "sha256").hexdigest()[:32]


def digest_of(path: str) -> str:
    """Return the digest of a file, or `MISSING`. An unchanged file is read only once."""
    try:
        if not (file := Path(path)).is_file():
            return MISSING
        status = file.stat()
        return _digest(path, (status.st_ino, status.st_size, status.st_ctime_ns))
    except (OSError, ValueError):
        return MISSING


def _is_new(path: Path) -> bool:
    return _started is not None and path.stat().st_ctime > _started


def _note(files: dict[str, str], name: str | Path) -> None:
    """Add a file, unless it is the system's, or a temporary one that this worker has made."""
    path = Path(name).absolute()
    if str(path) in files or not path.is_file() or _SYSTEM.match(str(path.resolve())):
        return
    if not (path.is_relative_to(tempfile.gettempdir()) and _is_new(path)):
        files[str(path)] = digest_of(str(path))


def _note_command(use: FileUse, words: Sequence[str], folder: Path, search: str | None) -> None:
    program = shutil.which(folder / words[0] if os.sep in words[0] else words[0], path=search)
    if program and not Path(program).samefile(sys.executable):
        _note(use.programs, program)
    if len(words) > 2 and words[1] == "-c":  # a shell's command, in which any word may be a program
        with contextlib.suppress(ValueError):
            lexer = shlex.shlex(words[2], posix=True, punctuation_chars=True)
            lexer.whitespace_split = True
            words = [words[0], *(shutil.which(word, path=search) or word for word in lexer)]
    for word in words[1:]:
        with contextlib.suppress(OSError, ValueError):
            path = folder / (word.partition("=")[2] if word.startswith("-") else word)
            if not _is_new(path):  # such as the frames for this very call
                _note(use.arguments, path)


def _note_library(use: FileUse, name: str) -> None:
    """Record a library. One that is named without a folder is looked up in the memory map."""
    paths = [name]
    if os.sep not in name:
        _asked_for.add(name)
        paths = [path for path in _mapped if Path(path).name.startswith(name)]
    for path in paths:
        if not _PYTHON.search(path):
            _note(use.libraries, path)


def _on_event(event: str, details: tuple[Any, ...]) -> None:
    if event not in ("ctypes.dlopen", "subprocess.Popen", "os.posix_spawn", "os.system"):
        return
    # An exception here would be raised in the plugin's own call.
    with contextlib.suppress(OSError, ValueError, TypeError, IndexError):
        use, first = _active[-1], os.fsdecode(details[0])
        if event == "ctypes.dlopen":
            _note_library(use, first)
        elif event == "os.system":
            _note_command(use, ["sh", "-c", first], Path(), None)
        else:
            folder = details[2] if event == "subprocess.Popen" else None
            words = [first, *map(os.fsdecode, details[1][1:])]
            search = os.pathsep.join(os.get_exec_path(details[-1]))
            _note_command(use, words, Path(os.fsdecode(folder or os.curdir)), search)


def _note_new_mappings() -> None:
    """Python reports neither the libraries that a library needs, nor those that cffi loads."""
    if _started is None:
        return
    with contextlib.suppress(OSError):  # only Linux has this file
        now = set(_MAPPED_CODE.findall(os.fsdecode(Path("/proc/self/maps").read_bytes())))
        for path in now - _mapped if _active else ():
            with_python = path.startswith((f"{sys.prefix}/lib/", f"{sys.base_prefix}/lib/"))
            if not with_python or Path(path).name.startswith(tuple(_asked_for)):
                _note_library(_active[-1], path)
        _mapped.update(now)


def start() -> None:
    """Record from now on. Python cannot remove an audit hook, so a process adds it only once."""
    global _started
    if _started is None:
        sys.addaudithook(_on_event)
    _started = time.time()


@contextlib.contextmanager
def recording(use: FileUse) -> Iterator[None]:
    """Add to `use` the files that the code in this block uses, except in nested blocks."""
    _note_new_mappings()
    _active.append(use)
    try:
        yield
    finally:
        _note_new_mappings()
        _active.pop()


def recording_module(name: str) -> contextlib.AbstractContextManager[None]:
    """Record the files that a module uses while it is imported."""
    return recording(by_module[name.partition(".")[0]])


def note_input(path: Path) -> None:
    """Record a file that the code being recorded is about to read."""
    if _started is not None and _active:
        with contextlib.suppress(OSError, ValueError):
            _note(_active[-1].inputs, path)
