from libc.stdint cimport int64_t, uint8_t

from fecbench_ctree._code cimport Code
from fecbench_ctree._received cimport Received
from fecbench_ctree._tree cimport Tree
from fecbench_ctree._weights cimport Weights


cdef class Search:
    cdef Code code
    cdef Weights weights
    cdef Tree trees[2]
    cdef int64_t max_steps, steps
    cdef bint both_ways

    cdef void trim(self) noexcept
    cdef int decode(self, Received received, uint8_t* payloads) except -1 nogil
