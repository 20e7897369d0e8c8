"""Reads MacKay's alist format.

    n m
    the largest column weight, and the largest row weight
    the n column weights
    the m row weights
    for each column, its rows, counted from 1 and perhaps padded with zeros
    for each row, its columns, likewise

The file holds the matrix twice, and every part is checked against the others.
"""

import os
from collections.abc import Iterator

from fecbench import InputError
from fecbench.support import read_text
from fecbench_ldpc._matrix import MAX_LENGTH, ParityChecks, transpose


class _Reader:
    """The file's numbers in order, with the line of the latest for errors."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path, self.line = path, 1
        self._lines = self._split(read_text(path))

    def _split(self, text: str) -> Iterator[list[int]]:
        for number, line in enumerate(text.split("\n"), 1):
            if words := line.partition("#")[0].split():
                self.line = number
                for word in words:
                    if not (word.isascii() and word.isdigit() and len(word) < 20):
                        raise self.error(f"{word[:20]!r} is not a count or an index")
                yield [int(word) for word in words]

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.path}, line {self.line}: {cause}; use a whole, binary alist file")

    def whole_line(self) -> list[int]:
        return next(self._lines, [])

    def take(self, count: int, what: str, padded: bool = False) -> list[int]:
        """The next numbers. A list may run over several lines, but no line holds two lists."""
        numbers: list[int] = []
        while len(numbers) < count:
            if not (line := self.whole_line()):
                raise self.error(f"the file ends before {what}")
            numbers += filter(None, line) if padded else line
        if len(numbers) > count:
            raise self.error(f"expected {count} numbers for {what}, found {len(numbers)}")
        return numbers

    def lists(self, weights: list[int], size: int, noun: str) -> Iterator[tuple[int, ...]]:
        for index, weight in enumerate(weights, 1):
            members = sorted(self.take(weight, f"{noun} {index}", padded=True))
            if members and members[-1] > size:
                raise self.error(f"{noun} {index} names {members[-1]}, but the last is {size}")
            if len(set(members)) < weight:
                raise self.error(f"{noun} {index} names an entry twice")
            yield tuple(member - 1 for member in members)

    def finish(self) -> None:
        if any(any(line) for line in self._lines):
            raise self.error("there are numbers after the last row")


def read_alist(path: str | os.PathLike[str]) -> ParityChecks:
    """The matrix in an alist file. If it has more rows than columns, the file is transposed."""
    reader = _Reader(path)
    header = reader.whole_line()
    if len(header) != 2:
        guess = " (a non-binary code, or no header?)" if len(header) == 3 else ""
        raise reader.error(f"expected the header 'n m', found {len(header)} numbers{guess}")
    n, m = header
    if not (0 < n <= MAX_LENGTH and 0 < m <= MAX_LENGTH):
        raise reader.error(f"the header says {n} by {m}, but sizes go from 1 to {MAX_LENGTH}")
    widest = reader.take(2, "the largest weights")
    weights = []
    for count, limit, noun in zip(header, widest, ("column", "row"), strict=True):
        weights.append(reader.take(count, f"the {noun} weights"))
        if max(weights[-1]) > limit:
            raise reader.error(
                f"a {noun} has weight {max(weights[-1])}, above the largest, {limit}"
            )
    columns = tuple(reader.lists(weights[0], m, "column"))
    rows = transpose(columns, m)
    for index, row in enumerate(reader.lists(weights[1], n, "row")):
        if row != rows[index]:
            raise reader.error(f"row {index + 1} disagrees with the column lists")
    reader.finish()
    return ParityChecks(n, rows) if n >= m else ParityChecks(m, columns)
