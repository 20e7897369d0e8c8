"""Seeded codes with no 4-cycles and exactly the rate asked for."""

import functools
from collections.abc import Iterator
from fractions import Fraction
from typing import Literal

from fecbench import InputError
from fecbench.support import check_choice, check_range
from fecbench_ldpc._encoding import EncodingPlan, plan_encoder
from fecbench_ldpc._kernels import grow_edges
from fecbench_ldpc._matrix import ParityChecks, transpose

Profile = Literal["regular", "irregular"]

MAX_CONSTRUCTED = 200_000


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


@functools.lru_cache(maxsize=4)  # comparisons often put several decoders on one code
def construct(
    n: int, rate: Fraction, profile: Profile, seed: int
) -> tuple[ParityChecks, EncodingPlan]:
    check_range("n", n, 2, MAX_CONSTRUCTED)
    check_choice("profile", profile, Profile)
    check_range("seed", seed, 0, 2**32)
    k = round(n * rate)
    if not 0 < k < n:
        raise InputError(f"n={n} at rate {rate} has {k} message bits; it needs 1 to {n - 1}")
    m = n - k
    for weights in _weights(n, m, profile):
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
        "raise n, lower the rate, or give matrix=FILE"
    )
