"""Lifts a base matrix: each entry becomes a Z by Z block, either a shifted identity or zeros."""

import warnings
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from fecbench import InputError
from fecbench.support import check_choice, check_range
from fecbench_ldpc._matrix import MAX_LENGTH, Array, ParityChecks, check_size, lift

Shifts = Literal["modulo", "scaled"]

_WIMAX_LIFTING = 96  # IEEE 802.16e gives its shifts for this size


def _whole_numbers(base: Array) -> NDArray[np.int64]:
    if hasattr(base, "tocoo"):
        raise InputError(
            "a sparse array cannot tell a shift of 0 from a block of zeros; use a dense base matrix"
        )
    try:
        array: NDArray[Any] = np.asarray(base)
    except ValueError:
        raise InputError("the rows of the base matrix differ in length; check them") from None
    if array.ndim != 2 or array.dtype.kind not in "biuf":
        raise InputError("the base matrix is not a table of numbers; give a table of shifts")
    if not ((array >= -1) & (array <= MAX_LENGTH) & (array == np.floor(array))).all():
        raise InputError(
            "the base matrix has an entry that is no shift; "
            f"use whole numbers up to {MAX_LENGTH}, and -1 for a block of zeros"
        )
    return array.astype(np.int64)


@dataclass(frozen=True)
class Lifting:
    """A lifting size Z, and the rule for shifts of Z or more."""

    size: int
    shifts: Shifts | None

    @classmethod
    def of(cls, size: int | None, shifts: Shifts | None) -> "Lifting | None":
        """Check a codec's `lifting` and `shifts`, and return None if neither is given."""
        if size is None:
            if shifts is not None:
                raise InputError("shifts describes a base matrix; add lifting=Z, or leave it out")
            return None
        check_range("lifting", size, 1, MAX_LENGTH)
        if shifts is not None:
            check_choice("shifts", shifts, Shifts)
        return cls(size, shifts)

    def _reduced(self, base: NDArray[np.int64]) -> NDArray[np.int64]:
        largest = int(base.max())
        if self.shifts == "scaled":
            if largest >= _WIMAX_LIFTING:
                raise InputError(
                    f"shifts=scaled takes shifts below {_WIMAX_LIFTING}, not {largest}; "
                    "use shifts=modulo"
                )
            return np.where(base > 0, base * self.size // _WIMAX_LIFTING, base)
        if self.shifts is None and largest >= self.size:
            raise InputError(
                f"the shift {largest} is not below lifting={self.size}, and standards reduce such "
                "shifts differently; add shifts=modulo (5G) or shifts=scaled (WiMAX)"
            )
        return base

    def apply(self, base_matrix: Array) -> ParityChecks:
        """Return the lifted matrix. Row i of a block has its one in column (i + shift) mod Z."""
        base, z = _whole_numbers(base_matrix), self.size
        height, width = base.shape
        check_size(height * z, width * z, int((base >= 0).sum()) * z)
        if base.min() >= 0 and base.max() <= 1:
            raise InputError(
                "the matrix has only 0s and 1s, so it gives no shifts; leave lifting out, "
                "or give a base matrix with -1 for each block of zeros"
            )
        # An array code has zeros in its first row and column, and few elsewhere.
        if base.min() >= 0 and 4 * (base[1:, 1:] == 0).sum() > base[1:, 1:].size:
            warnings.warn(
                "the base matrix has many 0s and no -1, and each 0 is read as an identity; "
                "if 0 means a block of zeros, write -1 for it",
                stacklevel=1,
            )
        rows: list[tuple[int, ...]] = []
        for shifts in self._reduced(base).tolist():
            rows += lift([(at * z, shift) for at, shift in enumerate(shifts) if shift >= 0], z)
        return ParityChecks(width * z, tuple(rows))
