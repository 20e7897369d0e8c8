"""The immediate checks: the part of a symbol's redundancy that depends on its own payload."""

import functools
from collections.abc import Sequence

# By (payload bits, redundancy bits): what each payload bit adds, lowest bit first. From the paper.
_PUBLISHED = {
    (7, 1): (1,) * 7,
    (4, 4): (0b0111, 0b1011, 0b1101, 0b1110),
    (2, 6): (0b111100, 0b110011),
}


def span(basis: Sequence[int]) -> list[int]:
    """The linear map that takes bit j to basis[j], as a table."""
    table = [0]
    for vector in basis:
        table += [entry ^ vector for entry in table]
    return table


def _undetected(basis: Sequence[int]) -> list[int]:
    """The weights, in order, of the error patterns that the checks miss. Larger is better."""
    return sorted(x.bit_count() + check.bit_count() for x, check in enumerate(span(basis)))


@functools.cache
def immediate_checks(payload: int, redundancy: int) -> tuple[int, ...]:
    """The paper's matrix, or else one that no change of a single payload bit's checks improves."""
    if published := _PUBLISHED.get((payload, redundancy)):
        return published

    def best_beside(others: Sequence[int]) -> int:
        return max(range(1 << redundancy), key=lambda check: _undetected([*others, check]))

    basis: list[int] = []
    while len(basis) < payload:
        basis.append(best_beside(basis))
    while True:
        before = _undetected(basis)
        for _ in range(payload):
            basis = [*basis[1:], best_beside(basis[1:])]
        if _undetected(basis) == before:
            return tuple(basis)
