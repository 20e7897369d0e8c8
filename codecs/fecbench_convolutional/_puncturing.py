"""Puncturing patterns, which select the encoder outputs that are sent."""

import re
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from fecbench import InputError
from fecbench_convolutional._polynomials import split_items

# The patterns of DVB-S (ETSI EN 300 421), by rate and polynomial.
_DVB_S_PATTERNS = {
    Fraction(2, 3): {0o171: "10", 0o133: "11"},
    Fraction(3, 4): {0o171: "101", 0o133: "110"},
    Fraction(5, 6): {0o171: "10101", 0o133: "11010"},
    Fraction(7, 8): {0o171: "1000101", 0o133: "1111010"},
}


def pattern_for(rate: Fraction, polynomials: tuple[int, ...]) -> str:
    """Return the puncturing pattern that gives these polynomials this rate."""
    if rate == Fraction(1, len(polynomials)):
        return ",".join("1" * len(polynomials))
    if sorted(polynomials) != [0o133, 0o171]:
        raise InputError(
            f"these polynomials have rate 1/{len(polynomials)}; for {rate}, "
            "give other polynomials, or puncturing in place of rate"
        )
    if rate not in _DVB_S_PATTERNS:
        raise InputError(
            f"rate must be 1/2 or {' or '.join(map(str, _DVB_S_PATTERNS))}, not {rate}; "
            "for another, give polynomials or puncturing"
        )
    return ",".join(_DVB_S_PATTERNS[rate][polynomial] for polynomial in polynomials)


def sent_positions(pattern: str, outputs: int, steps: int) -> NDArray[np.uint32]:
    """Return the position of each sent bit in the unpunctured codeword, including the tail."""
    rows = split_items(pattern)
    if len(rows) != outputs or not all(re.fullmatch(f"[01]{{{len(rows[0])}}}", r) for r in rows):
        raise InputError(
            f"puncturing must be {outputs} rows of 0s and 1s, of one length, not {pattern!r}; "
            'write puncturing=101,110, or "101,110" in a suite'
        )
    kept = np.array([list(row) for row in rows]).T == "1"
    if kept.sum() < len(kept):
        raise InputError(f"puncturing {pattern} gives a rate above 1; keep more bits")
    return np.flatnonzero(np.tile(kept, (steps // len(kept) + 1, 1))[:steps]).astype(np.uint32)
