from libc.stdint cimport int64_t, uint16_t, uint64_t

from fecbench_ctree._arrivals cimport Arrivals, Frame
from fecbench_ctree._forks cimport Fork
from fecbench_ctree._memory cimport Block
from fecbench_ctree._search cimport Search
from fecbench_ctree._tree cimport Tree


cdef class DriftTree(Tree):
    cdef Arrivals arrivals
    cdef Fork fork
    cdef Block spreads  # by node

    cdef int plant(self, const Frame* frame, uint64_t state) except -1 nogil


cdef class DriftSearch(Search):
    cdef int decode(
        self, const Frame* frame, uint64_t final_state, int64_t max_steps, uint16_t* payloads
    ) except -1 nogil
    cdef void copy_payloads(self, const Frame* frame, uint16_t* payloads) noexcept nogil
