"""A parity-check matrix."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

MAX_LENGTH = 1 << 20


@dataclass(frozen=True)
class ParityChecks:
    """A sparse binary matrix H.

    Attributes:
        n: Its columns, one for each bit of a codeword.
        rows: For each check, the bits that it sums, counted from 0 and in order.
    """

    n: int
    rows: tuple[tuple[int, ...], ...]

    def columns(self) -> tuple[tuple[int, ...], ...]:
        """For each bit, the checks that it is in."""
        return transpose(self.rows, self.n)


def transpose(lists: Iterable[Sequence[int]], size: int) -> tuple[tuple[int, ...], ...]:
    """For each number below `size`, the lists that hold it."""
    holders: list[list[int]] = [[] for _ in range(size)]
    for index, members in enumerate(lists):
        for member in members:
            holders[member].append(index)
    return tuple(map(tuple, holders))
