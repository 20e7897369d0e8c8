"""Seeded codes with no 4-cycles and exactly the rate asked for."""

import functools
import re
from collections.abc import Iterator
from fractions import Fraction
from typing import Literal

from fecbench import InputError
from fecbench.support import check_choice, check_range
from fecbench_ldpc._encoding import EncodingPlan, plan_encoder
from fecbench_ldpc._kernels import grow_edges
from fecbench_ldpc._matrix import ParityChecks, transpose

Profile = Literal["regular", "irregular"]

_MAX_N = 200_000


def _weights(n: int, m: int, profile: Profile) -> Iterator[list[int]]:
    """Column weights in the order of growth: the profile's, then ever lighter ones, for short codes
    of high rate, whose few checks cannot hold the profile without 4-cycles."""
    if profile == "irregular":
        # Fewer columns of weight 2 than checks can be placed without a cycle among them, which
        # would be a light codeword. In decoding, the heavy columns settle first and pull the rest.
        light = m * 19 // 20
        heavy = (n - light) // 4
        for weight in (15, 10, 6, 4):
            yield [2] * light + [3] * (n - light - heavy) + [weight] * heavy
    for sixteenths in range(16, -1, -1):
        full = max(1, n * sixteenths // 16)  # with no odd column, the checks would sum to zero
        yield [3] * full + [2] * (n - full)


def _shared_out(n: int, degrees: str) -> list[int]:
    """The weights of n columns, lightest first, from weight:share pairs."""
    pattern = r" *([0-9]{1,3}) *(?:: *([0-9]{1,9}(?:\.[0-9]{1,20})?) *)?"
    items = [re.fullmatch(pattern, item) for item in str(degrees).split(",")]
    shares = {int(item[1]): Fraction(item[2] or 1) for item in items if item}
    if len(shares) != len(items) or 0 in shares or not any(shares.values()):
        raise InputError(
            f"cannot read degrees={degrees}; write each column weight once, with its share of "
            "the columns, as in 2:1,3:2"
        )
    weights: list[int] = []
    so_far = Fraction(0)
    for weight, share in sorted(shares.items()):
        so_far += share / sum(shares.values())
        weights += [weight] * (round(n * so_far) - len(weights))
    if not any(weight % 2 for weight in weights):
        raise InputError(f"with degrees={degrees} the checks sum to zero; add an odd weight")
    return weights


@functools.lru_cache(maxsize=4)  # comparisons often put several decoders on one code
def construct(
    n: int, rate: Fraction, profile: Profile, seed: int, degrees: str | None = None
) -> tuple[ParityChecks, EncodingPlan]:
    check_range("n", n, 2, _MAX_N)
    check_choice("profile", profile, Profile)
    check_range("seed", seed, 0, 2**32)
    k = round(n * rate)
    if not 0 < k < n:
        raise InputError(f"n={n} at rate {rate} has {k} message bits; it needs 1 to {n - 1}")
    m = n - k
    if degrees is not None and profile != "regular":
        raise InputError("degrees takes the place of profile; leave one out")
    for weights in _weights(n, m, profile) if degrees is None else [_shared_out(n, degrees)]:
        # Without 4-cycles, no two columns share a pair of checks.
        if sum(weight * (weight - 1) for weight in weights) > m * (m - 1):
            continue
        for attempt in range(max(2, 5000 // n)):
            if columns := grow_edges(weights, m, seed << 16 | attempt):
                checks = ParityChecks(n, transpose(reversed(columns), m))
                plan = plan_encoder(checks)
                if len(plan.message) == k:
                    return checks, plan
    raise InputError(
        f"{m} checks are too few for {n} columns without 4-cycles; "
        f"raise n, lower the rate{' or the degrees' if degrees else ''}, or give matrix=FILE"
    )
