"""Reads, unpacks and decodes users' data files, and writes files atomically."""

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
_HEAD_BYTES = 1000  # a declared encoding is looked for in this many bytes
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
        path: The file. Its first bytes, and not its name, tell whether it is packed.
        max_bytes: A larger file, packed or unpacked, is refused. The default is 256 MB.
        max_lines: A file with more lines is refused.

    Raises:
        InputError: If the file cannot be read or unpacked, or is over a limit.

    Examples:
        >>> import gzip, pathlib, tempfile
        >>> from fecbench.support import read_bytes
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     path = pathlib.Path(folder, "matrix.gz")
        ...     _ = path.write_bytes(gzip.compress(b"1 0 1"))
        ...     read_bytes(path)
        b'1 0 1'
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
    r"""Decode the contents of a text file, and turn every line ending into a line feed.

    UTF-8 and UTF-16 are recognised. Other text is read as Windows-1252, with a warning, unless one
    of its first two lines is a comment such as `# coding: cp1250`.

    Args:
        data: The contents of the file.
        path: The name of the file, for messages.

    Raises:
        InputError: If the data is not text, or declares an unknown encoding.

    Examples:
        >>> from fecbench.support import as_text
        >>> as_text("1 0\r\n0 1".encode("utf-16"), "matrix.txt")
        '1 0\n0 1'
    """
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
    """Return the text of a file, as `read_bytes` unpacks it and `as_text` decodes it.

    Args:
        path: The file, of at most 256 MB.

    Raises:
        InputError: If the file cannot be read, or is not text.

    Examples:
        >>> import pathlib, tempfile
        >>> from fecbench.support import read_text
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     path = pathlib.Path(folder, "matrix.txt")
        ...     _ = path.write_text("1 0 1", encoding="utf-16")
        ...     read_text(path)
        '1 0 1'
    """
    return as_text(read_bytes(path), path)


def unwritable(folder: Path, error: OSError) -> InputError:
    """Return the error to raise for a folder that cannot be written to."""
    return InputError(f"cannot write to {folder}: {error.strerror}; choose another")


def check_writable(folder: Path) -> None:
    """Refuse a folder that cannot be created or written to. The check leaves no file behind."""
    try:
        nearest = next(path for path in [folder, *folder.absolute().parents] if path.exists())
        tempfile.TemporaryFile(dir=nearest).close()
    except OSError as error:
        raise unwritable(folder, error) from None


def write_atomic(path: Path, data: bytes, remedy: str) -> None:
    """Write all of a file or none of it, so that a full disk leaves the old file intact."""
    temporary = path.parent / f".{path.name}.{os.getpid()}.part"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        temporary.write_bytes(data)
        temporary.replace(path)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}; {remedy}") from None
    finally:
        with contextlib.suppress(OSError):
            temporary.unlink()
