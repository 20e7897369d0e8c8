"""Reads a parity-check matrix from a file: tells its format, and which way up it is."""

import os
import warnings
from pathlib import Path

from fecbench.support import as_text, read_bytes
from fecbench_ldpc._encoding import rank
from fecbench_ldpc._formats.alist import read_alist
from fecbench_ldpc._formats.arrays import MAGIC, read_arrays
from fecbench_ldpc._formats.dense import read_dense
from fecbench_ldpc._formats.lines import Lines
from fecbench_ldpc._formats.market import read_market
from fecbench_ldpc._formats.quasi_cyclic import read_quasi_cyclic
from fecbench_ldpc._matrix import ParityChecks

_BY_SUFFIX = {".alist": read_alist, ".qc": read_quasi_cyclic, ".mtx": read_market}

# Published matrices have few redundant rows: 15% in that of 10GBASE-T, which is a lot.
_MOST_REDUNDANCY = 0.2


def _read_text(path: Path, text: str) -> ParityChecks:
    """The first two lines tell the format. The name only picks whose error a bad file gets."""
    lines = Lines(path, text, "")
    first, second = lines.words(), lines.words()
    if text.lstrip().lower().startswith("%%matrixmarket"):
        return read_market(path, text)
    all_bits = all(word.strip("0") in ("", "1") for word in first)
    is_header = all(map(str.isdecimal, first)) and not all_bits
    if is_header and len(first) == 3 and first[0] == str(len(second)):
        return read_quasi_cyclic(path, text)
    if is_header and len(first) == 2 and len(second) > 2 and set(second) <= {"0", "1"}:
        return read_dense(path, text, sized=True)
    if is_header and len(first) == 2 == len(second):
        return read_alist(path, text)
    for suffix in path.suffixes:
        if read := _BY_SUFFIX.get(suffix.lower()):
            return read(path, text)
    return read_alist(path, text) if is_header and len(first) in (2, 3) else read_dense(path, text)


def _seems_transposed(path: Path, stored: ParityChecks) -> bool:
    """More rows than columns means a transposed file, or else a great many redundant checks."""
    m, n = len(stored.rows), stored.n
    if m <= n or stored.punctured:
        return False
    slack = n - rank(stored.transposed())
    transposed = slack <= _MOST_REDUNDANCY * n
    if slack:
        reading = "transposed" if transposed else f"{m} checks on {n} bits"
        warnings.warn(
            f"{path} holds a code either way up, and is read as {reading}; "
            "say which with transposed=true or transposed=false",
            stacklevel=1,
        )
    return transposed


def read_matrix(path: str | os.PathLike[str], transposed: bool | None = None) -> ParityChecks:
    """The matrix in an alist, .qc, Matrix Market, .npz, .npy, text or CSV file, perhaps packed.

    Args:
        transposed: Whether the file has a row for each bit. If not given, its shape and rank tell.
    """
    path = Path(path)
    data = read_bytes(path)
    stored = (
        read_arrays(path, data) if data.startswith(MAGIC) else _read_text(path, as_text(data, path))
    )
    if transposed is None:
        transposed = _seems_transposed(path, stored)
    return stored.transposed() if transposed else stored
