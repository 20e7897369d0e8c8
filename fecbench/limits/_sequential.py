"""The code rates at which the work of a sequential decoder has a given Pareto tail.

The probability that a one-way search needs more than s steps to pass a given position falls as
s^c. The exponent c is 0 at capacity. It is -1 at the cutoff rate, above which the mean work is
infinite. With Gallager's function E0, the rate for the exponent c is E0(-c) / -c.
"""

import math

from fecbench.limits._shannon import bec_capacity, bsc_capacity
from fecbench.support import check_range


def bsc_pareto_rate(p: float, exponent: float) -> float:
    """Return the rate at which sequential decoding on the BSC has a given Pareto exponent.

    The probability of needing more than s steps then falls as s^exponent. The rate is 1 minus the
    Rényi entropy of the noise, of order 1 / (1 - exponent).

    Args:
        p: The flip probability.
        exponent: From -1000 to 0. With 0 the result is the capacity, and with -1 the cutoff rate.

    Examples:
        >>> from fecbench import limits
        >>> round(limits.bsc_pareto_rate(0.0449, -1), 3)
        0.5

    References:
        I. M. Jacobs and E. R. Berlekamp, "A Lower Bound to the Distribution of Computation for
        Sequential Decoding", IEEE Transactions on Information Theory, 1967.
    """
    check_range("p", p, 0, 1)
    check_range("exponent", exponent, -1000, 0)
    if exponent == 0:
        return bsc_capacity(p)
    gap = -exponent / (1 - exponent)
    # This is p^order + (1 - p)^order - 1, with order = 1 - gap. It stays accurate near order 1.
    excess = sum(share * math.expm1(-gap * math.log(share)) for share in (p, 1 - p) if share)
    return 1 - math.log1p(excess) / math.log(2) / gap


def bec_pareto_rate(p: float, exponent: float) -> float:
    """Return the rate at which sequential decoding on the BEC has a given Pareto exponent.

    The probability of needing more than s steps then falls as s^exponent.

    Args:
        p: The erasure probability.
        exponent: From -1000 to 0. With 0 the result is the capacity, and with -1 the cutoff rate.

    Examples:
        >>> from fecbench import limits
        >>> round(limits.bec_pareto_rate(0.414, -1), 3)
        0.5

    References:
        I. M. Jacobs and E. R. Berlekamp, "A Lower Bound to the Distribution of Computation for
        Sequential Decoding", IEEE Transactions on Information Theory, 1967.
    """
    check_range("p", p, 0, 1)
    check_range("exponent", exponent, -1000, 0)
    if exponent == 0:
        return bec_capacity(p)
    # The rate is 1 - log2(E[2^(-c x)]) / -c, where x is 1 for an erased bit and 0 for any other.
    return 1 - math.log1p(p * math.expm1(-exponent * math.log(2))) / math.log(2) / -exponent
