"""Reads a parity-check or generator matrix from a file, in whichever format that is."""

import os
import re
import warnings
from pathlib import Path

from fecbench import InputError
from fecbench.support import as_text, read_bytes
from fecbench_ldpc._encoding import rank
from fecbench_ldpc._formats.alist import read_alist
from fecbench_ldpc._formats.arrays import is_numpy, read_numpy
from fecbench_ldpc._formats.dense import read_dense
from fecbench_ldpc._formats.diagnosis import diagnose_numbers, refuse_other_formats
from fecbench_ldpc._formats.lines import Lines
from fecbench_ldpc._formats.literals import has_brackets, read_literal
from fecbench_ldpc._formats.market import read_market
from fecbench_ldpc._formats.matlab import is_matlab, read_matlab
from fecbench_ldpc._formats.neal import is_neal, read_neal
from fecbench_ldpc._formats.octave import is_octave_text, read_octave_text
from fecbench_ldpc._formats.quasi_cyclic import read_quasi_cyclic
from fecbench_ldpc._formats.source import MatrixSource
from fecbench_ldpc._lifting import Lifting, Shifts
from fecbench_ldpc._matrix import MAX_ONES, ParityChecks

_BY_SUFFIX = {".alist": read_alist, ".qc": read_quasi_cyclic, ".mtx": read_market}
_MAX_LINES = MAX_ONES + (1 << 20)  # Matrix Market has a line for each one

# Published matrices have few redundant rows: 15% in that of 10GBASE-T, which is a lot.
_MAX_REDUNDANCY = 0.2


def _is_header(words: list[str]) -> bool:
    """Tell whether a first line gives sizes: whole numbers that are not all 0 or 1."""
    return all(map(str.isdecimal, words)) and any(word.lstrip("0") > "1" for word in words)


def _read_with_header(source: MatrixSource, text: str) -> ParityChecks | None:
    """Read a text whose first two lines tell its format. Return None if they do not."""
    path, lines = source.path, Lines(source.path, text, "check that it is the right file")
    first, second = lines.words(), lines.words()
    if re.match(r"\s*%%matrixmarket", text, re.IGNORECASE):
        source.refuse_lifting("a Matrix Market file")
        return read_market(path, text)
    if not _is_header(first):
        return None
    if len(first) == 3 and first[0] == str(len(second)):
        if source.lifting and str(source.lifting.size) != first[2]:
            source.refuse_lifting(f"a .qc file with Z = {first[2]}")
        return read_quasi_cyclic(path, text)
    if len(first) == 2 and len(second) > 2 and (source.lifting or set(second) <= {"0", "1"}):
        return read_dense(source, text, sized=True)
    if len(first) == 2 == len(second):
        source.refuse_lifting("an alist file")
        return read_alist(path, text)
    return None


def _read_without_header(source: MatrixSource, text: str) -> ParityChecks:
    """Read a plain table. The file's suffix only selects the error message for a bad file."""
    if source.lifting is None:
        for suffix in source.path.suffixes:
            if read := _BY_SUFFIX.get(suffix.lower()):
                return read(source.path, text)
        first = Lines(source.path, text, "").words()
        if len(first) in (2, 3) and _is_header(first):
            return read_alist(source.path, text)
    return read_dense(source, text)


def _read_text(source: MatrixSource, text: str) -> ParityChecks:
    if is_octave_text(text):
        return read_octave_text(source, text)
    has_header = True
    try:
        if stored := _read_with_header(source, text):
            return stored
        if has_brackets(source.path, text):
            return read_literal(source, text)
        has_header = False
        return _read_without_header(source, text)
    except InputError as error:
        raise diagnose_numbers(source, text, has_header) or error from None


def _read_stored(source: MatrixSource) -> ParityChecks:
    """Return the matrix as the file stores it, without transposing it."""
    data = read_bytes(source.path, max_lines=_MAX_LINES)
    refuse_other_formats(source.path, data)
    if is_numpy(data):
        stored = read_numpy(source, data)
    elif is_matlab(data):
        stored = read_matlab(source, data)
    elif is_neal(data):
        stored = read_neal(source, data)
    else:
        text = as_text(data, source.path)
        del data
        stored = _read_text(source, text)
    source.check_name(source.path.name, "its name")
    return stored


def _seems_transposed(path: Path, stored: ParityChecks) -> bool:
    """Return whether a file with more rows than columns is transposed, or has redundant checks."""
    m, n = len(stored.rows), stored.n
    if m <= n or stored.punctured:
        return False
    slack = n - rank(stored.transposed())
    transposed = slack <= _MAX_REDUNDANCY * n
    if slack:
        reading = "transposed" if transposed else f"{m} checks on {n} bits"
        warnings.warn(
            f"{path} holds a code either way up, and is read as {reading}; "
            "say which with transposed=true or transposed=false",
            stacklevel=1,
        )
    return transposed


def read_matrix(
    path: str | os.PathLike[str],
    transposed: bool | None = None,
    *,
    lifting: int | None = None,
    shifts: Shifts | None = None,
) -> ParityChecks:
    """Read a parity-check matrix from a file.

    The format is detected from the contents: alist, .qc, Matrix Market, .npz, .npy, .mat, Octave
    text, .pchk, plain text, CSV, or a literal in square brackets. The file may be compressed with
    gzip, bzip2 or xz.

    Args:
        path: The file to read.
        transposed: Whether the file has a row for each bit. By default this is inferred from the
            shape and the rank.
        lifting: The lifting size Z, if the file holds a base matrix of cyclic shifts.
        shifts: How shifts of Z or more are reduced: `modulo` as in 5G, or `scaled` as in WiMAX.

    Returns:
        The matrix, with a row for each check.

    Raises:
        InputError: The file cannot be read, is malformed, or is over the size limits.

    Examples:
        >>> import tempfile
        >>> from pathlib import Path
        >>> from fecbench_ldpc import read_matrix
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     path = Path(folder, "h.csv")
        ...     _ = path.write_text("1,1,0,1\\n0,1,1,1\\n")
        ...     read_matrix(path).rows
        ((0, 1, 3), (1, 2, 3))
    """
    return read_checks(path, transposed, Lifting.of(lifting, shifts))


def read_checks(
    path: str | os.PathLike[str], transposed: bool | None, lifting: Lifting | None
) -> ParityChecks:
    """Return the parity-check matrix in a file, with a row for each check."""
    source = MatrixSource(Path(path), "H", transposed, lifting)
    stored = _read_stored(source)
    if transposed is None:
        transposed = _seems_transposed(source.path, stored)
    return stored.transposed() if transposed else stored


def read_generator(
    path: str | os.PathLike[str], transposed: bool | None, lifting: Lifting | None
) -> ParityChecks:
    """Return the generator matrix as the file stores it, without transposing it."""
    return _read_stored(MatrixSource(Path(path), "G", transposed, lifting))
