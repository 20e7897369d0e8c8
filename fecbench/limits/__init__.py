"""What no code can beat, and what the best codes of a given length reach."""

from fecbench.limits._finite import (
    awgn_normal_approximation,
    bec_converse,
    bec_rcu,
    bsc_converse,
    bsc_rcu,
)
from fecbench.limits._sequential import bec_pareto_rate, bsc_pareto_rate
from fecbench.limits._shannon import (
    awgn_capacity,
    awgn_limit,
    bec_capacity,
    bec_limit,
    bsc_capacity,
    bsc_limit,
    rayleigh_capacity,
    rayleigh_limit,
)

__all__ = [
    "awgn_capacity",
    "awgn_limit",
    "awgn_normal_approximation",
    "bec_capacity",
    "bec_converse",
    "bec_limit",
    "bec_pareto_rate",
    "bec_rcu",
    "bsc_capacity",
    "bsc_converse",
    "bsc_limit",
    "bsc_pareto_rate",
    "bsc_rcu",
    "rayleigh_capacity",
    "rayleigh_limit",
]
