from libc.stdint cimport int64_t, uint16_t, uint32_t

from fecbench_ctree._code cimport Code
from fecbench_ctree._meeting cimport Meeting
from fecbench_ctree._received cimport Received
from fecbench_ctree._soft cimport SoftSymbols
from fecbench_ctree._tree cimport Tree


cdef class Search:
    cdef Code code
    cdef Tree forward, backward
    cdef Meeting meeting
    cdef bint both_ways, improved
    cdef int64_t steps

    cdef int grow(self, int64_t max_steps) except -1 nogil
    cdef uint32_t effort(self, Tree tree) noexcept nogil
    cdef int take_turn(self, Tree tree, Tree other, int64_t left) except -1 nogil
    cdef void trace(self, bint met, uint16_t* payloads) noexcept nogil
    cdef void give_back(self) noexcept nogil


cdef class AlignedSearch(Search):
    cdef SoftSymbols soft

    cdef int decode(self, Received received, int64_t max_steps, uint16_t* payloads) except -1 nogil
