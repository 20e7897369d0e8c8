"""A distribution in bounded memory, whatever the number of values."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

# Values are rounded up to this many bits: whole numbers to 128 are exact, others within 1/64.
_BITS = 7


@dataclass(frozen=True)
class Histogram:
    """Counts by the upper edge of each bin, so the share above an edge is exact."""

    bins: Mapping[float, int] = field(default_factory=dict)
    largest: float = -math.inf  # not rounded

    @classmethod
    def of(cls, values: ArrayLike) -> "Histogram":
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
        return sum(self.bins.values())

    def percentile(self, percent: int) -> float:
        """The least value that this share does not exceed. NaN if there are no values."""
        rank = -(-self.size * percent // 100)
        for edge in sorted(self.bins):
            if (rank := rank - self.bins[edge]) <= 0:
                return min(edge, self.largest)
        return math.nan
