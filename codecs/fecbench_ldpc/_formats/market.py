"""The Matrix Market format.

    %%MatrixMarket matrix coordinate|array pattern|integer|real general|symmetric
    rows columns, and for coordinates the number of entries
    a line for each entry: row column [value], counted from 1; or the values alone, by columns

scipy.io.mmread cannot say on which line a value other than 1 or a repeated entry stands.
"""

import re
from collections.abc import Iterator
from pathlib import Path

from fecbench_ldpc._formats.lines import Lines
from fecbench_ldpc._matrix import ParityChecks

_BANNER = re.compile(
    r"\s*%%MatrixMarket\s+matrix\s+(coordinate|array)\s+"
    r"(pattern|integer|unsigned-integer|real|double)\s+(general|symmetric)\b",
    re.IGNORECASE,
)


def _entry(lines: Lines, width: int, what: str) -> list[str]:
    if not (words := lines.words()):
        raise lines.error(f"the file ends before {what}")
    if len(words) != width:
        raise lines.error(f"expected {width} numbers for {what}, found {len(words)}")
    return words


def _coordinates(lines: Lines, m: int, n: int, count: int, width: int) -> Iterator[tuple[int, int]]:
    for index in range(1, count + 1):
        words = _entry(lines, width, f"entry {index} of {count}")
        row, column = (lines.integer(word, least=1) for word in words[:2])
        if row > m or column > n:
            raise lines.error(f"row {row}, column {column} is outside {m} by {n}")
        if index == count and width == 2:
            lines.check_last_number(column, n)
        if width == 2 or lines.bit(words[2]):
            yield row - 1, column - 1


def _values(lines: Lines, m: int, n: int, symmetric: bool) -> Iterator[tuple[int, int]]:
    for column in range(n):
        for row in range(column * symmetric, m):
            if lines.bit(*_entry(lines, 1, f"row {row + 1}, column {column + 1}")):
                yield row, column


def read_market(path: Path, text: str) -> ParityChecks:
    lines = Lines(path, text, "use a whole, binary Matrix Market file")
    if not (banner := _BANNER.match(text)):
        raise lines.error(
            "expected a header like '%%MatrixMarket matrix coordinate pattern general'"
        )
    layout, field, symmetry = map(str.lower, banner.groups())
    sparse, symmetric = layout == "coordinate", symmetry == "symmetric"
    m, n, *count = map(lines.integer, _entry(lines, 3 if sparse else 2, "the size"))
    lines.check_size(m, n, *count)
    if symmetric and m != n:
        raise lines.error(f"a symmetric matrix cannot be {m} by {n}")
    if sparse:
        ones = _coordinates(lines, m, n, count[0], width=2 if field == "pattern" else 3)
    else:
        ones = _values(lines, m, n, symmetric)
    rows: list[set[int]] = [set() for _ in range(m)]
    for row, column in ones:
        if column in rows[row]:
            raise lines.error(f"row {row + 1}, column {column + 1} is given twice")
        rows[row].add(column)
        if symmetric:
            rows[column].add(row)
    if lines.words():
        raise lines.error("there are more entries than the header says")
    return ParityChecks(n, tuple(tuple(sorted(row)) for row in rows))
