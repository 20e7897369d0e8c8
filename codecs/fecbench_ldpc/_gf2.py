"""Dense linear algebra over GF(2), on arrays of bits."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from fecbench import Bits


def to_bits(numbers: Sequence[int], width: int) -> Bits:
    """Return a row for each number, with its lowest `width` bits, the lowest first."""
    size, mask = -(-width // 8), (1 << width) - 1
    data = b"".join((number & mask).to_bytes(size, "little") for number in numbers)
    packed = np.frombuffer(data, np.uint8).reshape(len(numbers), size)
    return np.unpackbits(packed, axis=1, count=width, bitorder="little")


def to_numbers(bits: Bits) -> list[int]:
    """Return the numbers that `to_bits` would turn into these rows."""
    packed = np.packbits(bits, axis=1, bitorder="little")
    return [int.from_bytes(row.tobytes(), "little") for row in packed]


def _eliminate_byte(rows: NDArray[np.uint8], rank: int, byte: int) -> list[int]:
    """Reduce the eight columns in one byte of the packed rows, and return the bits with a pivot.

    The pivot rows move to `rank` and after. This is the method of the four Russians (Arlazarov,
    Dinic, Kronrod and Faradzev, 1970): all sums of the pivot rows are tabulated, and each row then
    takes one addition in place of eight.
    """
    values = rows[:, byte].copy()  # as they are once the pivots found so far have been added
    subsets = np.zeros(len(rows), np.uint8)  # for each row, the pivot rows that it must add
    bits: list[int] = []
    for bit in range(8):
        target, has_bit = rank + len(bits), values & 1 << bit != 0
        if not has_bit[target:].any():
            continue
        source = target + int(has_bit[target:].argmax())
        for array in (rows, values, subsets, has_bit):
            array[[target, source]] = array[[source, target]]
        has_bit[target] = False
        values ^= has_bit * values[target]
        subsets ^= has_bit * (subsets[target] ^ 1 << len(bits))
        bits.append(bit)
    if bits:
        sums = np.zeros_like(rows[:1, byte:])
        for pivot in rows[rank : rank + len(bits), byte:]:
            sums = np.vstack([sums, sums ^ pivot])
        rows[:, byte:] ^= sums[subsets]
    return bits


def row_reduce(matrix: Bits) -> tuple[Bits, list[int]]:
    """Return the reduced row echelon form without its rows of zeros, and the pivot columns."""
    rows = np.packbits(matrix, axis=1, bitorder="little")
    pivots: list[int] = []
    for byte in range(rows.shape[1]):
        if len(pivots) == len(rows):
            break
        pivots += [8 * byte + bit for bit in _eliminate_byte(rows, len(pivots), byte)]
    width = matrix.shape[1]
    return np.unpackbits(rows[: len(pivots)], axis=1, count=width, bitorder="little"), pivots
