"""The S-random interleaver.

D. Divsalar and F. Pollara, "Turbo codes for PCS applications", ICC 1995.
"""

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
    """Shuffle 0 to k - 1 by a hash, because numpy's shuffles may change between its versions."""
    keys = np.frombuffer(hashlib.shake_128(f"{k} {seed}".encode()).digest(8 * k), "<u8")
    return np.argsort(keys, kind="stable").tolist()  # type: ignore[no-any-return]


def _around(centre: int, spread: int) -> slice:
    return slice(max(0, centre - spread), centre + spread + 1)


def _swap_with_placed(
    placed: Indices, conflicts: Indices, spread: int, waiting: deque[int]
) -> bool:
    """Swap a waiting value with a placed one that may come next. Return False if there is none."""
    for _ in range(len(waiting)):
        value, suitable = waiting[0], conflicts[placed] == 0
        for position in np.flatnonzero(np.abs(placed - value) <= spread).tolist():
            suitable[_around(position, spread)] = False
        if len(positions := np.flatnonzero(suitable)):
            position = positions[value % len(positions)]
            waiting[0], placed[position] = int(placed[position]), value
            return True
        waiting.rotate(-1)
    return False


def _place_with_spread(values: list[int], spread: int) -> Indices | None:
    """Order the values so that each differs by more than `spread` from the `spread` before it.

    A value that conflicts with recent ones is postponed. The result is None if no order is found.
    """
    waiting = deque(values)
    order, conflicts = np.zeros((2, len(values)), np.int64)
    for position in range(len(values)):
        allowed = (skipped for skipped, value in enumerate(waiting) if not conflicts[value])
        if (skipped := next(allowed, None)) is not None:
            waiting.rotate(-skipped)
        elif not _swap_with_placed(order[:position], conflicts, spread, waiting):
            return None
        order[position] = value = waiting.popleft()
        conflicts[_around(value, spread)] += 1
        if position >= spread:
            conflicts[_around(int(order[position - spread]), spread)] -= 1
    return order


@functools.lru_cache(maxsize=4)  # comparisons often put several decoders on one code
def _permutation(k: int, seed: int) -> Indices:
    values, spread = _shuffled(k, seed), math.isqrt(k // 2)
    while (order := _place_with_spread(values, spread)) is None:
        spread -= 1
    return order


def random_interleaver(k: int, seed: int = 0) -> NDArray[np.uint32]:
    """Return a seeded S-random interleaver (Divsalar and Pollara, ICC 1995).

    Any two positions within S of each other are mapped to positions more than S apart. S starts at
    the square root of k/2, rounded down, and is lowered until a permutation is found.

    Args:
        k: The length, from 1 to 2^20.
        seed: Selects one permutation. It is from 0 to 2^32.

    Returns:
        The permutation p, which interleaves as `out[i] = in[p[i]]`.

    Examples:
        >>> from fecbench_turbo import random_interleaver
        >>> random_interleaver(8, seed=1).tolist()
        [7, 3, 6, 4, 2, 0, 5, 1]
    """
    check_range("k", k, 1, _MAX_SIZE)
    check_range("seed", seed, 0, 2**32)
    return _permutation(k, seed).astype(np.uint32)
