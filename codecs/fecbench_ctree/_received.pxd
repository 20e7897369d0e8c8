from libc.stdint cimport uint8_t, uint16_t, uint64_t
from libcpp.vector cimport vector

from fecbench_ctree._code cimport Code

cdef enum Kind:
    HARD  # every LLR has the same size
    ERASED  # every bit is either lost or as good as known, and some are lost
    SOFT
    INVALID  # there is a NaN

# What a decoder of erasures finds: one message that fits; several, or too many to list; none.
cdef enum Outcome:
    UNIQUE, AMBIGUOUS, CONTRADICTORY


cdef class Received:
    cdef Code code
    cdef const float* llr
    cdef Kind kind
    cdef uint64_t end_states[2]  # where the forward and the backward search start
    cdef vector[uint16_t] symbols  # hard decisions, with 0 for a lost bit
    cdef vector[uint16_t] erased  # the lost bits of each symbol, if the kind is ERASED
    cdef vector[uint8_t] packed

    cdef void read(self, const float* llr) noexcept nogil
    cdef void cut(self, uint16_t* symbols) noexcept nogil
    cdef void copy_payloads(self, uint16_t* payloads) noexcept nogil
