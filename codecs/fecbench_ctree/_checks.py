"""The immediate checks: the part of a symbol's redundancy that depends on its own payload.

They form a small linear block code, which detects a few bit errors within the symbol itself. In
this module, "weight" means Hamming weight.
"""

import functools
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

# The checks published by Duda and Korus (2012), by (payload bits, redundancy bits). Each entry
# lists what each payload bit adds to the redundancy, lowest bit first.
_PUBLISHED = {
    (7, 1): (1,) * 7,
    (4, 4): (0b0111, 0b1011, 0b1101, 0b1110),
    (2, 6): (0b111100, 0b110011),
}


def span(basis: Sequence[int]) -> list[int]:
    """Return the table of the linear map over GF(2) that takes bit j to basis[j]."""
    table = [0]
    for vector in basis:
        table += [entry ^ vector for entry in table]
    return table


def _weights(basis: Sequence[int], offset: NDArray[np.int64] | int = 0) -> NDArray[np.uint8]:
    """Return the weight of every valid symbol, after `offset` is added to its redundancy."""
    payloads = np.arange(1 << len(basis))
    weights: NDArray[np.uint8] = np.bitwise_count(np.array(span(basis)) ^ offset)
    return weights + np.bitwise_count(payloads)


def _undetected_weights(basis: Sequence[int]) -> list[int]:
    """Return the sorted weights of the error patterns that the checks miss. Larger is better."""
    return sorted(_weights(basis).tolist())


def _best_next_check(others: Sequence[int], redundancy: int) -> int:
    """Return the check for one more payload bit that misses the fewest low-weight patterns."""
    candidates = np.arange(1 << redundancy)
    weights = _weights(others, candidates[:, None])
    for weight in range(len(others) + redundancy + 1):
        missed = np.count_nonzero(weights == weight, axis=1)
        fewest = missed == missed.min()
        candidates, weights = candidates[fewest], weights[fewest]
    return int(candidates[0])


def _local_search(basis: list[int], payload: int, redundancy: int) -> list[int]:
    """Complete a basis, then change one payload bit's checks at a time while that helps."""
    while len(basis) < payload:
        basis = [*basis, _best_next_check(basis, redundancy)]
    while True:
        before = _undetected_weights(basis)
        for _ in range(payload):
            basis = [*basis[1:], _best_next_check(basis[1:], redundancy)]
        if _undetected_weights(basis) == before:
            return basis


@functools.cache
def immediate_checks(payload: int, redundancy: int) -> tuple[int, ...]:
    """Return the published checks, or else the best result of several local searches."""
    if published := _PUBLISHED.get((payload, redundancy)):
        return published
    runs = [(1 << weight) - 1 for weight in range(redundancy, (redundancy - 1) // 2, -1)]
    pairs = [[run, run << shift] for run in runs for shift in range(redundancy - run.bit_count())]
    starts = [[], *(pair[:payload] for pair in pairs)]
    return tuple(
        max(
            (_local_search(start, payload, redundancy) for start in starts), key=_undetected_weights
        )
    )
