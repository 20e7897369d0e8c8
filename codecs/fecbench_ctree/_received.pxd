from libc.stdint cimport uint8_t, uint16_t, uint64_t
from libcpp.vector cimport vector

from fecbench_ctree._code cimport Code

cdef enum Kind:
    HARD  # every LLR has the same size
    ERASED  # every bit is either lost or as good as known, and some are lost
    SOFT
    INVALID  # there is a NaN


cdef class Received:
    cdef Code code
    cdef const float* llr
    cdef Kind kind
    cdef uint64_t final_state
    cdef vector[uint16_t] symbols  # hard decisions
    cdef vector[uint16_t] erased  # the lost bits of each symbol, if the kind is ERASED
    cdef vector[uint8_t] flags

    cdef void read(self, const float* llr) noexcept nogil
    cdef void pack_flags(self, uint16_t* out) noexcept nogil
