"""The S-random interleaver of Divsalar and Pollara (1995)."""

import functools
import hashlib
import math
from collections import deque

import numpy as np
from numpy.typing import NDArray

from fecbench.support import check_range

_MAX_SIZE = 1 << 20

Indices = NDArray[np.int64]


def _shuffled(k: int, seed: int) -> list[int]:
    """By a hash, because numpy's shuffles may change between its versions, and a code must not."""
    keys = np.frombuffer(hashlib.shake_128(f"{k} {seed}".encode()).digest(8 * k), "<u8")
    return np.argsort(keys, kind="stable").tolist()  # type: ignore[no-any-return]


def _around(centre: int, spread: int) -> slice:
    return slice(max(0, centre - spread), centre + spread + 1)


def _trade(placed: Indices, clashes: Indices, spread: int, waiting: deque[int]) -> bool:
    """When no waiting value may come next, swap one for a placed value that may."""
    for _ in range(len(waiting)):
        value, suitable = waiting[0], clashes[placed] == 0
        for position in np.flatnonzero(np.abs(placed - value) <= spread).tolist():
            suitable[_around(position, spread)] = False
        if len(positions := np.flatnonzero(suitable)):
            position = positions[value % len(positions)]
            waiting[0], placed[position] = int(placed[position]), value
            return True
        waiting.rotate(-1)
    return False


def _spread_out(values: list[int], spread: int) -> Indices | None:
    """The values, each put off until it is more than `spread` from the `spread` before it."""
    waiting = deque(values)
    order, clashes = np.zeros((2, len(values)), np.int64)
    for position in range(len(values)):
        free = (turns for turns, value in enumerate(waiting) if not clashes[value])
        if (turns := next(free, None)) is not None:
            waiting.rotate(-turns)
        elif not _trade(order[:position], clashes, spread, waiting):
            return None
        order[position] = value = waiting.popleft()
        clashes[_around(value, spread)] += 1
        if position >= spread:
            clashes[_around(int(order[position - spread]), spread)] -= 1
    return order


@functools.lru_cache(maxsize=4)  # comparisons often put several decoders on one code
def _permutation(k: int, seed: int) -> Indices:
    values, spread = _shuffled(k, seed), math.isqrt(k // 2)
    while (order := _spread_out(values, spread)) is None:
        spread -= 1
    return order


def random_interleaver(k: int, seed: int = 0) -> NDArray[np.uint32]:
    """A seeded permutation in which any two positions within S of each other end up more than S
    apart. S is the square root of k/2, rounded down, or as near to that as is found."""
    check_range("k", k, 1, _MAX_SIZE)
    check_range("seed", seed, 0, 2**32)
    return _permutation(k, seed).astype(np.uint32)
