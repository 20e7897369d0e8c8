"""Reads, unpacks and decodes users' data files, and writes files whole."""

import bz2
import codecs
import contextlib
import gzip
import io
import lzma
import math
import os
import re
import tempfile
import warnings
import zlib
from collections.abc import Callable
from pathlib import Path

from fecbench._errors import InputError

StrPath = str | os.PathLike[str]

_MAX_BYTES = 1 << 28
_PIECE_BYTES = 1 << 20
_HEAD_BYTES = 1000  # in which a coding is looked for
_DECLARED = re.compile(rb"(?:.*\n)?[ \t]*#.*?coding[:=][ \t]*([-\w.]+)")  # as in a Python file
_UNPACKERS: dict[bytes, Callable[[io.BytesIO], io.BufferedIOBase]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ": lzma.open,
}


def _read_within(file: io.BufferedIOBase, path: StrPath, max_bytes: int, max_lines: float) -> bytes:
    """Read in pieces, so that a small packed file is refused before it has taken much memory."""
    data, feeds, returns = io.BytesIO(), 0, 0
    while piece := file.read(_PIECE_BYTES):
        data.write(piece)
        feeds, returns = feeds + piece.count(b"\n"), returns + piece.count(b"\r")
        if data.tell() > max_bytes:
            limit = f"{max_bytes / 2**20:g} MB, unpacked"
            raise InputError(
                f"{path} is over the limit of {limit}; check that it is the right file"
            )
        if max(feeds, returns) > max_lines:
            limit = f"{max_lines:,} lines"
            raise InputError(
                f"{path} is over the limit of {limit}; check that it is the right file"
            )
    return data.getvalue()


def read_bytes(path: StrPath, *, max_bytes: int = _MAX_BYTES, max_lines: float = math.inf) -> bytes:
    """Return the contents of a file, unpacked if it is gzip, bzip2 or xz.

    Args:
        max_bytes: A larger file, packed or unpacked, is refused. The default is 256 MB.
        max_lines: A file with more lines is refused.
    """
    try:
        with Path(path).open("rb") as file:
            data = _read_within(file, path, max_bytes, max_lines)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}; check the path") from None
    for magic, unpack in _UNPACKERS.items():
        if data.startswith(magic):
            try:
                return _read_within(unpack(io.BytesIO(data)), path, max_bytes, max_lines)
            except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
                raise InputError(f"cannot unpack {path}: {error}; get a whole copy") from None
            except MemoryError:
                raise InputError(f"cannot unpack {path}: too little memory; unpack it") from None
    return data


def as_text(data: bytes, path: StrPath) -> str:
    """A file's text as editors save it: UTF-8 or UTF-16, and any line ending. Other text is
    Windows-1252, unless a first line such as `# coding: cp1250` says what it is."""
    declared = _DECLARED.match(data[:_HEAD_BYTES])
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encodings = ["utf-16"]
    elif 0 in data[:2]:
        encodings = ["utf-16-le" if data[0] else "utf-16-be"]
    else:
        encodings = ["utf-8-sig", declared[1].decode() if declared else "cp1252"]
    for encoding in encodings:
        try:
            text = data.decode(encoding)
        except UnicodeError:
            continue
        except LookupError:
            raise InputError(
                f"{path} names an unknown coding, {encoding}; save it as UTF-8"
            ) from None
        if "\0" not in text:
            if encoding == "cp1252" and not declared:
                guess = f"{path} is not UTF-8, so it is read as Windows-1252"
                warnings.warn(f"{guess}; if letters come out wrong, save it as UTF-8", stacklevel=1)
            return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
    raise InputError(f"{path} is not UTF-8 or UTF-16 text; unpack it, or save it as UTF-8")


def read_text(path: StrPath) -> str:
    """`read_bytes`, then `as_text`."""
    return as_text(read_bytes(path), path)


def unwritable(folder: Path, error: OSError) -> InputError:
    return InputError(f"cannot write to {folder}: {error.strerror}; choose another")


def check_writable(folder: Path) -> None:
    """Refuse a folder that could not be made or written to. It leaves no trace."""
    try:
        nearest = next(path for path in [folder, *folder.absolute().parents] if path.exists())
        tempfile.TemporaryFile(dir=nearest).close()
    except OSError as error:
        raise unwritable(folder, error) from None


def write_atomic(path: Path, data: bytes, remedy: str) -> None:
    """Write all of a file or none, so that a full disk leaves the old one."""
    draft = path.parent / f".{path.name}.{os.getpid()}.part"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        draft.write_bytes(data)
        draft.replace(path)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}; {remedy}") from None
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()
