"""MacKay's alist format.

    n m
    the largest column weight, and the largest row weight
    the n column weights
    the m row weights
    for each column, its rows, counted from 1 and perhaps padded with zeros
    for each row, its columns, likewise

The file holds the matrix twice, and every part is checked against the others.
"""

from collections.abc import Iterator
from pathlib import Path

from fecbench_ldpc._formats.lines import Lines
from fecbench_ldpc._matrix import ParityChecks, transpose


def _take(lines: Lines, count: int, what: str, padded: bool = False) -> list[int]:
    """Return the next list of numbers. It may span several lines, but it starts a new line."""
    numbers: list[int] = []
    while len(numbers) < count:
        if not (line := lines.integers()):
            raise lines.error(f"the file ends before {what}")
        numbers += filter(None, line) if padded else line
    if len(numbers) > count:
        raise lines.error(f"expected {count} numbers for {what}, found {len(numbers)}")
    return numbers


def _lists(lines: Lines, weights: list[int], size: int, noun: str) -> Iterator[tuple[int, ...]]:
    for index, weight in enumerate(weights, 1):
        members = sorted(_take(lines, weight, f"{noun} {index}", padded=True))
        if members and members[-1] > size:
            raise lines.error(f"{noun} {index} names {members[-1]}, but the last is {size}")
        if len(set(members)) < weight:
            raise lines.error(f"{noun} {index} names an entry twice")
        yield tuple(member - 1 for member in members)


def read_alist(path: Path, text: str) -> ParityChecks:
    lines = Lines(path, text, "use a whole, binary alist file")
    header = lines.integers()
    if len(header) != 2:
        guess = " (a non-binary code, or no header?)" if len(header) > 2 else ""
        raise lines.error(f"expected the header 'n m', found {len(header)} numbers{guess}")
    n, m = header
    lines.check_size(m, n)
    widest = _take(lines, 2, "the largest weights")
    weights = []
    for count, limit, noun in zip(header, widest, ("column", "row"), strict=True):
        weights.append(_take(lines, count, f"the {noun} weights"))
        if max(weights[-1]) > limit:
            raise lines.error(f"a {noun} has weight {max(weights[-1])}, above the largest, {limit}")
        lines.check_size(m, n, sum(weights[-1]))
    rows = transpose(_lists(lines, weights[0], m, "column"), m)
    for index, row in enumerate(_lists(lines, weights[1], n, "row")):
        if row != rows[index]:
            raise lines.error(f"row {index + 1} disagrees with the column lists")
    while rest := lines.integers():
        if any(rest):
            raise lines.error("there are numbers after the last row")
    return ParityChecks(n, rows)
