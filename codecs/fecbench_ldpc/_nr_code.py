"""The LDPC codes of 5G NR. Sections and tables are those of 3GPP TS 38.212.

A column here is one of the standard's with the filler bits taken out: the message, then the parity
bits. Fillers are 0, so they add nothing to a check.
"""

import functools
from pathlib import Path
from typing import Literal

from fecbench import InputError
from fecbench_ldpc._encoding import EncodingPlan, Sum
from fecbench_ldpc._matrix import ParityChecks, lift

BaseGraph = Literal[1, 2]

MAX_K = {1: 8448, 2: 3840}  # one code block (5.2.2)

_MESSAGE_BLOCKS = {1: 22, 2: 10}
_CORE = 4  # block rows. Each later check has a parity bit of its own, which is in no other.

# Table 5.3.2-1: the set that each lifting size is in.
_SET_OF = {
    a << j: index
    for index, a in enumerate((2, 3, 5, 7, 9, 11, 13, 15))
    for j in range(8)
    if a << j <= 384
}


def choose_base_graph(k: int, n: int) -> BaseGraph:
    """Section 7.2.2, with k for the payload A and k/n for the rate R."""
    return 2 if k <= 292 or (k <= 3824 and 100 * k <= 67 * n) or 4 * k <= n else 1


def lifting_size(k: int, graph: BaseGraph) -> int:
    """Section 5.2.2: the least Z with which K_b blocks hold the message."""
    blocks = 22 if graph == 1 else 10 if k > 640 else 9 if k > 560 else 8 if k > 192 else 6
    return min(z for z in _SET_OF if blocks * z >= k)


def _base_rows(graph: BaseGraph, z: int) -> list[list[tuple[int, int]]]:
    """For each row of the base graph, the column and the shift of each block."""
    lines = Path(__file__).with_name("nr_base_graphs.txt").read_text("ascii").splitlines()
    rows = [line.split()[1:] for line in lines if line.startswith(str(graph))]
    blocks = ([block.split(":") for block in row] for row in rows)
    return [[(int(at), int(shifts.split(",")[_SET_OF[z]])) for at, shifts in row] for row in blocks]


def _rows(k: int, graph: BaseGraph, z: int, count: int) -> list[Sum]:
    """The first `count` checks, or all that there are."""
    end = _MESSAGE_BLOCKS[graph] * z
    return [
        tuple([bit if bit < k else bit - (end - k) for bit in row if not k <= bit < end])
        for blocks in _base_rows(graph, z)[: -(-count // z)]
        for row in lift([(column * z, shift) for column, shift in blocks], z)
    ][:count]


def _plan(k: int, z: int, rows: list[Sum]) -> EncodingPlan:
    """In the sum of the core's block rows, all parity bits cancel but those of the first block.
    The other checks then give their last bits in turn, and the core's last block row is spare."""
    sums = []
    for i in range(z):
        odd: set[int] = set()
        for row in rows[i : _CORE * z : z]:
            odd ^= set(row)
        sums.append(tuple(sorted(odd)))
    chain = [(row[-1], row[:-1]) for row in sums + rows[: (_CORE - 1) * z] + rows[_CORE * z :]]
    return EncodingPlan(list(range(k)), chain, leftover=[], gap=[], upsets=[], pivots=[])


def _recoverable(checks: ParityChecks) -> bool:
    """Whether belief propagation finds every punctured bit of a frame without noise."""
    unknown, before = set(checks.punctured), None
    while unknown and len(unknown) != before:
        before = len(unknown)
        for row in checks.rows:
            if len(missing := unknown.intersection(row)) == 1:
                unknown -= missing
    return not unknown


@functools.lru_cache(maxsize=4)  # comparisons often put several decoders on one code
def construct(k: int, n: int, graph: BaseGraph) -> tuple[ParityChecks, EncodingPlan]:
    """The code whose sent columns are the first n of the circular buffer (5.4.2.1), or all of it.

    A check beyond the core says nothing unless its own parity bit is sent, and is left out.
    """
    z = lifting_size(k, graph)
    first = min(2 * z, k)
    rows = _rows(k, graph, z, max(_CORE * z, first + n - k))
    width = k + len(rows)
    checks = ParityChecks(width, tuple(rows), (*range(first), *range(first + n, width)))
    if not _recoverable(checks):
        raise InputError(
            f"with k={k} and n={n}, base graph {graph} has too few parity bits to find its "
            "punctured ones, even without noise; raise n"
        )
    return checks, _plan(k, z, rows)
