# Declarations for _erasures.pyx. An unknown is open until an equation eliminates it.

from libc.stdint cimport uint8_t, uint16_t, uint32_t, uint64_t
from libcpp.vector cimport vector

from fecbench_ctree._code cimport Code
from fecbench_ctree._received cimport Outcome, Received


cdef extern from *:
    ctypedef unsigned long long Subset "unsigned __int128"  # one bit for each open unknown

cdef enum:
    MAX_OPEN = 128

# An eliminated unknown: the one in `slot` equals `constant` plus the sum of `others`.
cdef struct Solved:
    Subset others
    uint32_t symbol
    uint8_t slot, constant

# What an unknown adds, over GF(2), if its value is 1.
cdef struct Effect:
    uint64_t state
    uint64_t residual  # the effect on the bits that are being compared with the received ones

# The affine space of possible states: `offset` plus any sum of the open unknowns' `effects`.
cdef struct States:
    Effect offset
    Effect effects[MAX_OPEN]
    uint32_t open
    uint32_t symbol
    bint ambiguous
    Solved* log


cdef class Elimination:
    cdef Code code
    cdef vector[Solved] log

    cdef Outcome decode(self, Received received, uint16_t* payloads) noexcept nogil
    cdef void substitute(self, Received received, Solved* end, uint16_t* payloads) noexcept nogil
