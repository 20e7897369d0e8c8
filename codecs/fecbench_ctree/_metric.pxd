# The Fano metric, in units of 1/16 bit.
#
# The branch metric of a symbol with R redundancy bits is R + the sum of log2 P(bit | LLR) over its
# bits. That is R, minus the penalty of every bit, minus the flip cost of each bit that differs from
# its hard decision. A path metric is the sum of the branch metrics along the path.
#
# R. M. Fano, "A heuristic discussion of probabilistic decoding", IEEE Transactions on Information
# Theory, 1963.

from libc.math cimport M_LOG2E, exp2, fabsf, log2

cdef enum:
    UNIT = 16
    MAX_BIT_COST = 32 * UNIT  # so that even an infinite LLR can be overruled
    MAX_SYMBOL_COST = 4095  # the most that the sort key of a soft symbol can hold


cdef inline float cost_limit(size_t symbol_bits) noexcept nogil:
    return min(<size_t>MAX_BIT_COST, MAX_SYMBOL_COST // symbol_bits)


cdef inline float flip_cost(float llr, float limit) noexcept nogil:
    """Return the metric that a path loses if it contradicts this LLR's hard decision."""
    return min(fabsf(llr) * <float>(M_LOG2E * <int>UNIT), limit)


cdef inline double bit_penalty(double cost) noexcept nogil:
    """Return -log2 P(the hard decision is right), for a bit with this flip cost."""
    return <int>UNIT * log2(1 + exp2(-cost / <int>UNIT))
