"""A table of 0s and 1s with a line for each check, as text or CSV."""

import re
from collections.abc import Iterator
from pathlib import Path

from fecbench_ldpc._formats.lines import Lines
from fecbench_ldpc._matrix import ParityChecks

_WRAPPING = str.maketrans("", "", "[]\"'")


def _cells(line: str) -> list[str]:
    """Separated by semicolons, commas or blanks, or by nothing if all are 0 or 1."""
    line = line.translate(_WRAPPING).rstrip(",; \t")
    if re.fullmatch(r"[01]+", line):
        return list(line)
    separator = next((mark for mark in ";," if mark in line), None)
    if separator == ";":
        line = line.replace(",", ".")  # decimal commas
    return [cell.strip() for cell in line.split(separator)]


def _table(lines: Lines) -> Iterator[list[str]]:
    """The rows, less a spreadsheet's `sep=` line, and the numbers that pandas gives its columns
    and rows."""
    indexed, index = False, 0
    for line in lines:
        cells = _cells(line)
        if not cells or line.lower().startswith("sep="):
            continue
        if not index and re.search(r"[0-9][,;]+$", line):
            lines.warn("the row ends in an empty cell, which is taken to be no column")
        names = cells[1:] if cells[0] == "" else cells
        if not index and len(names) > 2 and names == list(map(str, range(len(names)))):
            indexed = cells[0] == ""
            continue
        if indexed and cells.pop(0) != str(index):
            raise lines.error(f"expected the row numbered {index}")
        index += 1
        yield cells


def read_dense(path: Path, text: str, sized: bool = False) -> ParityChecks:
    """A `sized` table starts with a line of its two sizes, in either order."""
    lines = Lines(path, text, "use a whole table of 0s and 1s")
    sizes = sorted(lines.integers()) if sized else []
    rows: list[tuple[int, ...]] = []
    n = ones = 0
    for cells in _table(lines):
        n = n or len(cells)
        bits = {cell: lines.bit(cell) for cell in dict.fromkeys(cells)}
        if len(cells) != n:
            raise lines.error(f"expected {n} entries, as in the first row, found {len(cells)}")
        rows.append(tuple(column for column, cell in enumerate(cells) if bits[cell]))
        ones += len(rows[-1])
        lines.check_size(len(rows), n, ones)
    if not rows:
        raise lines.error("the file holds no matrix")
    if sized and sizes != sorted([len(rows), n]):
        raise lines.error(f"the table is {len(rows)} by {n}, which is not what the header says")
    return ParityChecks(n, tuple(rows))
