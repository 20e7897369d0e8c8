"""The rates at which the cost of a sequential decoder has a given Pareto tail.

The chance that one tree needs more than s steps to get past some place falls as s^c. The exponent
c is 0 at capacity, and -1 at the cut-off rate, above which the mean cost is infinite.
"""

import math

from fecbench.limits._shannon import bec_capacity, bsc_capacity
from fecbench.support import check_range


def bsc_pareto_rate(p: float, exponent: float) -> float:
    """The rate that gives this exponent at flip probability p.

    It is 1 less Renyi's entropy of order 1 / (1 - exponent).

    >>> round(bsc_pareto_rate(0.0449, -1), 3)
    0.5
    """
    check_range("p", p, 0, 1)
    check_range("exponent", exponent, -1000, 0)
    if exponent == 0:
        return bsc_capacity(p)
    gap = -exponent / (1 - exponent)
    # The sum of share^order, less 1, in a form that keeps its digits as the order nears 1.
    excess = sum(share * math.expm1(-gap * math.log(share)) for share in (p, 1 - p) if share)
    return 1 - math.log1p(excess) / math.log(2) / gap


def bec_pareto_rate(p: float, exponent: float) -> float:
    """The rate that gives this exponent at erasure probability p."""
    check_range("p", p, 0, 1)
    check_range("exponent", exponent, -1000, 0)
    if exponent == 0:
        return bec_capacity(p)
    # lg of the mean of 2^(-c x), over -c, where x is 1 for a lost bit.
    return 1 - math.log1p(p * math.expm1(-exponent * math.log(2))) / math.log(2) / -exponent
