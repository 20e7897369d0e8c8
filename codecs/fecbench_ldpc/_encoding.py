"""Plans an encoder for any parity-check matrix, after Richardson and Urbanke (2001).

Most parity bits follow one at a time, each from a check whose other bits are known. The few checks
left over tie a small set of bits, the gap, to the rest through one dense solve.
"""

import contextlib
import functools
import heapq
from dataclasses import dataclass

import numpy as np

from fecbench import InputError
from fecbench_ldpc._gf2 import row_reduce, to_bits, to_numbers
from fecbench_ldpc._matrix import ParityChecks

Sum = tuple[int, ...]

_MAX_DENSE_BITS = 1 << 33  # leftover checks times columns: what planning holds in memory


@dataclass(frozen=True)
class EncodingPlan:
    """How to fill in a codeword.

    Attributes:
        message: The positions that hold the message; there are n - rank of them.
        chain: In order, a position and the known positions that sum to it.
        leftover: As many of the checks that the chain does not use as are independent.
        gap: The other positions, one for each leftover check.
        upsets: For each of those, the unused checks that flipping it upsets, as a number's bits.
        pivots: For each leftover check, which bit of those numbers it is.
    """

    message: list[int]
    chain: list[tuple[int, Sum]]
    leftover: list[Sum]
    gap: list[int]
    upsets: list[int]
    pivots: list[int]

    @functools.cached_property
    def inverse(self) -> list[int]:
        """For each bit of the gap, the set of leftover checks that sum to it after the chain has
        run with the whole gap at 0, as the bits of a number. The chain then runs again.

        It is costly, and a plan that is made for its rank, or turned down, never needs it.
        """
        return _inverse(self.upsets, self.pivots)


def _triangulate(
    checks: ParityChecks, first: int
) -> tuple[list[tuple[int, Sum]], list[Sum], list[int]]:
    """Take the check with the fewest unknown bits, solve it for one, and declare the rest free.
    The bits before `first` are known from the start, and are not listed as free."""
    columns = checks.columns()
    known = [bit < first for bit in range(checks.n)]
    unknown = [sum(bit >= first for bit in row) for row in checks.rows]
    m = len(unknown)
    queue = sorted(count * m + index for index, count in enumerate(unknown))  # pairs are slower
    chain, leftover = [], []
    while queue:
        count, index = divmod(heapq.heappop(queue), m)
        if count != unknown[index]:
            continue
        row, unknown[index] = checks.rows[index], -1
        bits = [bit for bit in row if not known[bit]]
        if not bits:
            leftover.append(row)
            continue
        # The weakest bit becomes parity, which leaves the message on the best protected ones.
        target = min(bits, key=lambda bit: (len(columns[bit]), -bit))
        chain.append((target, tuple(bit for bit in row if bit != target)))
        for bit in bits:
            known[bit] = True
            for other in columns[bit]:
                if unknown[other] > 0:
                    unknown[other] -= 1
                    heapq.heappush(queue, unknown[other] * m + other)
    free = set(range(first, checks.n)).difference(target for target, _ in chain)
    return chain, leftover, sorted(free, key=lambda bit: (len(columns[bit]), -bit))


def _upsets(n: int, chain: list[tuple[int, Sum]], leftover: list[Sum]) -> list[int]:
    """For each bit, the set of leftover checks that flipping it upsets, through the chain too."""
    upsets = [0] * n
    for index, row in enumerate(leftover):
        for bit in row:
            upsets[bit] ^= 1 << index
    for target, sources in reversed(chain):
        for bit in sources:
            upsets[bit] ^= upsets[target]
    return upsets


def _independent(vectors: list[int], most: int) -> tuple[list[int], list[int]]:
    """The first vectors that span the rest, and as many coordinates on which they differ."""
    basis: dict[int, int] = {}
    chosen: list[int] = []
    for index, vector in enumerate(vectors):
        if len(chosen) == most:
            break
        while (top := vector.bit_length()) in basis:
            vector ^= basis[top]
        if vector:
            basis[top] = vector
            chosen.append(index)
    return chosen, [top - 1 for top in basis]


def _inverse(columns: list[int], coordinates: list[int]) -> list[int]:
    """The rows of the inverse of the square matrix that the columns have at those coordinates."""
    size = len(columns)
    square = to_bits(columns, max(coordinates, default=0) + 1)[:, coordinates].T
    reduced, _ = row_reduce(np.hstack([square, np.eye(size, dtype=np.uint8)]))
    return to_numbers(reduced[:, size:])


def plan_encoder(checks: ParityChecks, first: int = 0) -> EncodingPlan:
    """With the message on the bits before `first`, and on what else the checks leave free."""
    chain, leftover, free = _triangulate(checks, first)
    if len(leftover) * checks.n > _MAX_DENSE_BITS:
        raise InputError(
            f"{len(leftover)} checks of H need a dense solve, and the limit at this length is "
            f"{_MAX_DENSE_BITS // checks.n}; use a shorter or sparser code"
        )
    upsets = _upsets(checks.n, chain, leftover)
    chosen, pivots = _independent([upsets[bit] for bit in free], len(leftover))
    gap = [free[index] for index in chosen]
    return EncodingPlan(
        message=[*range(first), *sorted(set(free).difference(gap))],
        chain=chain,
        leftover=[leftover[pivot] for pivot in pivots],
        gap=gap,
        upsets=[upsets[bit] for bit in gap],
        pivots=pivots,
    )


def plan_systematic_encoder(checks: ParityChecks) -> EncodingPlan:
    """With the message on the first k columns, as standards have it, if those can hold it."""
    plan = plan_encoder(checks)
    k = len(plan.message)
    # A check on the first k bits alone rules them out, as it does for most random matrices.
    if plan.message != list(range(k)) and not any(row and row[-1] < k for row in checks.rows):
        with contextlib.suppress(InputError):  # too dense that way round
            if len((leading := plan_encoder(checks, first=k)).message) == k:
                return leading
    return plan


def rank(checks: ParityChecks) -> int:
    return checks.n - len(plan_encoder(checks).message)
