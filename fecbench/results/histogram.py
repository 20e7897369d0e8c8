"""A histogram with logarithmic bins, whose size does not grow with the number of values."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

# Values are rounded up to this many significant bits. Whole numbers up to 128 stay exact, and
# other values grow by at most 1/64.
_BITS = 7


@dataclass(frozen=True)
class Histogram:
    """Counts of values, by the upper edge of each bin, so the share above an edge is exact."""

    bins: Mapping[float, int] = field(default_factory=dict)
    largest: float = -math.inf  # the largest value, not rounded

    @classmethod
    def of(cls, values: ArrayLike) -> "Histogram":
        """Return the histogram of some values."""
        array = np.asarray(values, float)
        mantissas, exponents = np.frexp(array)
        edges = np.ldexp(np.ceil(mantissas * 2**_BITS), exponents - _BITS)
        found, counts = np.unique(edges, return_counts=True)
        bins = dict(zip(found.tolist(), counts.tolist(), strict=True))
        return cls(bins, float(array.max(initial=-math.inf)))

    def __add__(self, other: "Histogram") -> "Histogram":
        bins = dict(self.bins)
        for edge, count in other.bins.items():
            bins[edge] = bins.get(edge, 0) + count
        return Histogram(bins, max(self.largest, other.largest))

    @property
    def size(self) -> int:
        """The number of values."""
        return sum(self.bins.values())

    def percentile(self, percent: int) -> float:
        """Return the smallest bin edge that `percent`% of the values do not exceed, or NaN."""
        rank = (self.size * percent + 99) // 100  # rounded up
        below = 0
        for edge in sorted(self.bins):
            below += self.bins[edge]
            if below >= rank:
                return min(edge, self.largest)
        return math.nan
