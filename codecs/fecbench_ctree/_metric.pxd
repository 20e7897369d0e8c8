# The Fano metric. A symbol gains R + the sum of lg P(bit | LLR): R, less the doubt of every bit,
# less the cost of each bit that is flipped. All are in sixteenths of a bit.

from libc.math cimport M_LOG2E, exp2, fabsf, log2

cdef enum:
    UNIT = 16
    MAX_BIT_COST = 32 * UNIT  # so that even an infinite LLR can be overruled
    MAX_SYMBOL_COST = 4095  # what the keys of soft symbols can hold


cdef inline float cost_limit(size_t symbol_bits) noexcept nogil:
    return min(<size_t>MAX_BIT_COST, MAX_SYMBOL_COST // symbol_bits)


cdef inline float flip_cost(float llr, float limit) noexcept nogil:
    return min(fabsf(llr) * <float>(M_LOG2E * <int>UNIT), limit)


cdef inline double doubt(double cost) noexcept nogil:
    """-lg P(the hard decision is right), for a bit whose flip costs so much."""
    return <int>UNIT * log2(1 + exp2(-cost / <int>UNIT))
