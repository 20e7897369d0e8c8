"""Octave's text format, which its `save` writes unless told otherwise.

    # name: H
    # type: matrix
    # rows: 3
    # columns: 7
    a line for each row

A sparse matrix also has `# nnz:`, and a line of row, column and value for each entry. A logical or
integer matrix has `# ndims: 2`, a line of its two sizes, and then its values by columns.
"""

import io
import itertools
import math
import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from fecbench import InputError
from fecbench_ldpc._formats.source import MatrixSource
from fecbench_ldpc._matrix import ParityChecks, check_size

_START = re.compile(r"^[#%] name: (.*)\n[#%] type: (.*)\n((?:[#%] \w+: \d{1,9} *\n){0,3})", re.M)
_READ_TYPES = re.compile(r"(?:global )?(?:sparse )?(?:bool |float |u?int\d+ )?matrix")
_MAX_VARIABLES = 10_000


@dataclass(frozen=True)
class _Variable:
    kind: str
    shape: tuple[int, ...]
    count: int  # how many numbers its text must hold
    by_columns: bool
    text: str


def is_octave_text(text: str) -> bool:
    return _START.search(text, 0, 1000) is not None


def _variables(text: str) -> dict[str, _Variable]:
    starts = list(itertools.islice(_START.finditer(text), _MAX_VARIABLES))
    ends = [start.start() for start in starts[1:]] + [len(text)]
    variables: dict[str, _Variable] = {}
    for start, end in zip(starts, ends, strict=True):
        name, kind, body = start[1].strip(), start[2].strip(), text[start.end() : end]
        sizes = {key: int(size) for key, size in re.findall(r"(\w+): (\d+)", start[3])}
        if not kind.endswith("matrix"):
            continue
        if "ndims" in sizes:
            first_line, _, body = body.partition("\n")
            shape = tuple(map(int, first_line.split(maxsplit=32)))
        else:
            shape = sizes.get("rows", 0), sizes.get("columns", 0)
        count = 3 * sizes["nnz"] if "nnz" in sizes else math.prod(shape)
        if name in variables:  # the fields of two structs
            name = f"{len(variables)}.{name}"
        variables[name] = _Variable(kind, shape, count, "ndims" in sizes, body)
    return variables


def _array(variable: _Variable) -> Any:
    import scipy.sparse  # slow, and seldom needed

    if not _READ_TYPES.fullmatch(variable.kind) or len(variable.shape) != 2:
        raise InputError(f"a {variable.kind} of size {variable.shape} is not read")
    m, n = variable.shape
    check_size(m, n)
    if not variable.text.strip():
        raise InputError("the matrix has no entries")
    numbers = np.loadtxt(io.BytesIO(variable.text.encode()), np.float32, comments=["#", "%"])
    if numbers.size != variable.count:
        raise InputError(
            f"its header announces {variable.count} numbers, but {numbers.size} follow"
        )
    if "sparse" not in variable.kind:
        return numbers.reshape((m, n), order="F" if variable.by_columns else "C")
    rows, columns, values = numbers.reshape(-1, 3).T
    return scipy.sparse.coo_array((values, (rows.astype(int) - 1, columns.astype(int) - 1)), (m, n))


def read_octave_text(source: MatrixSource, text: str) -> ParityChecks:
    try:
        variables = _variables(text)
        name = source.choose_by_shape({name: each.shape for name, each in variables.items()})
        return source.from_array(_array(variables[name]))
    except ValueError as error:
        raise source.unreadable(error, f"save('-v7', 'code.mat', '{source.symbol}')") from None
