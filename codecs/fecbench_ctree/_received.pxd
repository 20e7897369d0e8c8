# Declarations for _received.pyx.

from libc.stdint cimport uint8_t, uint16_t, uint64_t
from libcpp.vector cimport vector

from fecbench_ctree._code cimport Code

cdef enum Kind:
    HARD  # every LLR has the same magnitude
    ERASED  # some bits are erased, and all the others are almost certain
    SOFT
    INVALID  # there is a NaN

# The result of erasure decoding. UNIQUE: one message agrees with the received bits. AMBIGUOUS:
# several do, or there are too many paths to list. CONTRADICTORY: none does.
cdef enum Outcome:
    UNIQUE, AMBIGUOUS, CONTRADICTORY


cdef class Received:
    cdef Code code
    cdef const float* llr
    cdef Kind kind
    cdef uint64_t end_states[2]  # where the forward and the backward search start
    cdef vector[uint16_t] symbols  # hard decisions, with 0 for an erased bit
    cdef vector[uint16_t] erased  # a mask of each symbol's erased bits, if the kind is ERASED
    cdef vector[uint8_t] packed

    cdef void read(self, const float* llr) noexcept nogil
    cdef void split_symbols(self, uint16_t* symbols) noexcept nogil
    cdef void copy_payloads(self, uint16_t* payloads) noexcept nogil
