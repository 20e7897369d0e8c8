"""Plans an encoder for any parity-check matrix, after Richardson and Urbanke (2001).

Most parity bits follow one at a time, each from a check whose other bits are known. The few checks
left over tie a small set of bits, the gap, to the rest through one dense solve.
"""

import heapq
from dataclasses import dataclass

from fecbench_ldpc._matrix import ParityChecks

Sum = tuple[int, ...]


@dataclass(frozen=True)
class EncodingPlan:
    """How to fill in a codeword.

    Attributes:
        message: The positions that hold the message; there are n - rank of them.
        chain: In order, a position and the known positions that sum to it.
        leftover: The checks that the chain does not use.
        gap: A position, and the leftover checks that sum to it after the chain has run with the
            whole gap at 0. The chain then runs again.
    """

    message: list[int]
    chain: list[tuple[int, Sum]]
    leftover: list[Sum]
    gap: list[tuple[int, Sum]]


def _triangulate(checks: ParityChecks) -> tuple[list[tuple[int, Sum]], list[Sum], list[int]]:
    """Take the check with the fewest unknown bits, solve it for one, and declare the rest free."""
    columns = checks.columns()
    unknown = [len(row) for row in checks.rows]
    known = [False] * checks.n
    queue = sorted((count, index) for index, count in enumerate(unknown))
    chain, leftover = [], []
    while queue:
        count, index = heapq.heappop(queue)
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
                    heapq.heappush(queue, (unknown[other], other))
    free = set(range(checks.n)).difference(target for target, _ in chain)
    return chain, leftover, sorted(free, key=lambda bit: (len(columns[bit]), -bit))


def _members(subset: int) -> Sum:
    return tuple(index for index, digit in enumerate(reversed(f"{subset:b}")) if digit == "1")


def plan_encoder(checks: ParityChecks) -> EncodingPlan:
    chain, leftover, free = _triangulate(checks)

    # For each bit, the set of leftover checks that flipping it upsets, through the chain too.
    upsets = [0] * checks.n
    for index, row in enumerate(leftover):
        for bit in row:
            upsets[bit] ^= 1 << index
    for target, sources in reversed(chain):
        for bit in sources:
            upsets[bit] ^= upsets[target]

    # Reduced echelon form: each pivot check maps to (the checks upset, the gap bits that do it).
    basis: dict[int, tuple[int, int]] = {}
    gap: list[int] = []
    for bit in free:
        if len(gap) == len(leftover):
            break
        upset, cause = upsets[bit], 1 << len(gap)
        for pivot in _members(upset):
            if pivot in basis:
                upset, cause = upset ^ basis[pivot][0], cause ^ basis[pivot][1]
        if upset:
            pivot = upset.bit_length() - 1
            for other, (a, b) in basis.items():
                if a >> pivot & 1:
                    basis[other] = (a ^ upset, b ^ cause)
            basis[pivot] = (upset, cause)
            gap.append(bit)

    sums: list[list[int]] = [[] for _ in gap]
    for pivot, (_, cause) in basis.items():
        for index in _members(cause):
            sums[index].append(pivot)
    message = sorted(set(free).difference(gap))
    return EncodingPlan(message, chain, leftover, list(zip(gap, map(tuple, sums), strict=True)))
