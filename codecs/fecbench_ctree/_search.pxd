# Declarations for _search.pyx.

from libc.stdint cimport int64_t, uint16_t, uint32_t

from fecbench_ctree._code cimport Code
from fecbench_ctree._merge_table cimport MergeTable
from fecbench_ctree._received cimport Received
from fecbench_ctree._soft cimport SoftSymbols
from fecbench_ctree._tree cimport Tree


cdef class Search:
    cdef Code code
    cdef Tree forward, backward
    cdef MergeTable merge_table
    cdef bint bidirectional, improved
    cdef int64_t steps

    cdef int grow(self, int64_t max_steps) except -1 nogil
    cdef uint32_t effort(self, Tree tree) noexcept nogil
    cdef int run_time_slice(self, Tree tree, Tree other, int64_t left) except -1 nogil
    cdef void trace(self, bint merged, uint16_t* payloads) noexcept nogil
    cdef void shrink_memory(self) noexcept nogil


cdef class AlignedSearch(Search):
    cdef SoftSymbols soft

    cdef int decode(self, Received received, int64_t max_steps, uint16_t* payloads) except -1 nogil
