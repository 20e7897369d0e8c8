"""The .pchk files of Radford Neal's LDPC software.

They hold little-endian 32-bit numbers: a magic number, the rows, the columns, and then for each
row that has ones its number negated and their columns, all counted from 1. A 0 ends the file.
"""

import numpy as np

from fecbench import InputError
from fecbench_ldpc._formats.source import MatrixSource
from fecbench_ldpc._matrix import ParityChecks, check_size


def is_neal(data: bytes) -> bool:
    return data.startswith(b"\x80P\0\0")


def _parse(data: bytes) -> ParityChecks:
    numbers = np.frombuffer(data, "<i4", len(data) // 4)
    if len(numbers) < 5 or len(data) % 4 or numbers[-1] != 0:
        raise InputError("it is cut short")
    m, n = numbers[1:3].tolist()
    check_size(m, n, len(numbers) - 4 - m)
    rows: list[list[int]] = [[] for _ in range(m)]
    row = 0
    for number in numbers[3:-1].tolist():
        if -m <= number < 0:
            row = -number
        elif row and 0 < number <= n:
            rows[row - 1].append(number - 1)
        else:
            raise InputError(f"it names a row or column {number}, outside {m} by {n}")
    return ParityChecks(n, tuple(tuple(sorted(row)) for row in rows))


def read_neal(source: MatrixSource, data: bytes) -> ParityChecks:
    source.refuse_lifting("a .pchk file")
    try:
        return _parse(data)
    except InputError as error:
        raise InputError(f"{source.path}: {error}; use a whole .pchk file") from None
