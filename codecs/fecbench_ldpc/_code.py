"""From a codec's parameters to one code and its encoder."""

import operator
import os
import re
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from fecbench import InputError
from fecbench_ldpc._encoding import EncodingPlan, plan_systematic_encoder
from fecbench_ldpc._formats import read_matrix
from fecbench_ldpc._matrix import Array, ParityChecks

Matrix = Path | ParityChecks | Array
Columns = str | Iterable[int]


def load(matrix: Matrix | str, transposed: bool | None) -> tuple[ParityChecks, EncodingPlan]:
    if isinstance(matrix, str | os.PathLike):
        checks, name = read_matrix(matrix, transposed), str(matrix)
    else:
        checks = matrix if isinstance(matrix, ParityChecks) else ParityChecks.from_array(matrix)
        checks, name = checks.transposed() if transposed else checks, "H"
    plan = plan_systematic_encoder(checks)
    if not plan.message:
        tall = len(checks.rows) > checks.n
        remedy = "is it transposed?" if tall else "use a matrix of rank below n"
        raise InputError(f"the checks in {name} fix every bit; {remedy}")
    return checks, plan


def _ranges(columns: Columns) -> Iterable[tuple[int, int]]:
    """The first and last column of each item."""
    if not isinstance(columns, str):
        try:
            return [(column, column) for column in map(operator.index, columns)]
        except TypeError:
            raise InputError("punctured must list columns by their whole numbers") from None
    items = [re.fullmatch(r" *([0-9]+)(?: *- *([0-9]+))? *", item) for item in columns.split(",")]
    if not all(items):
        raise InputError(f"cannot read punctured={columns}; write columns and ranges, as in 0,8-15")
    return [(int(item[1]), int(item[2] or item[1])) for item in items if item]


def puncture(checks: ParityChecks, columns: Columns) -> ParityChecks:
    """With these columns punctured too."""
    punctured: set[int] = set()
    for first, last in _ranges(columns):
        if not 0 <= first <= last < checks.n:
            given = first if first == last else f"{first}-{last}"
            raise InputError(f"punctured columns go from 0 up to {checks.n - 1}, not {given}")
        if not punctured.isdisjoint(range(first, last + 1)):
            raise InputError("punctured names a column twice; list the columns, and not a mask")
        punctured.update(range(first, last + 1))
    return replace(checks, punctured=tuple(sorted(punctured.union(checks.punctured))))
