from libc.stdint cimport int32_t, uint16_t, uint32_t
from libcpp.vector cimport vector

from fecbench_ctree._code cimport Code
from fecbench_ctree._memory cimport Block
from fecbench_ctree._queue cimport Queue, Stacks
from fecbench_ctree._received cimport Received
from fecbench_ctree._route cimport Route
from fecbench_ctree._soft cimport SoftSymbol

cdef enum:
    ROOT = 1


cdef class Tree:
    cdef Code code
    cdef int side
    cdef Route route
    cdef const SoftSymbol* soft  # by place in the frame; NULL if the input is hard
    cdef Block memory
    cdef Stacks stacks
    cdef Queue queue
    cdef uint32_t count  # of nodes, with 0 and the root
    cdef uint32_t reach  # the greatest depth so far
    cdef vector[uint32_t] first_at  # by depth; no older node is as deep
    cdef uint32_t best
    cdef int32_t best_weight

    cdef int make_room(self, size_t nodes) except -1 nogil
    cdef int plant(self, Received received, const SoftSymbol* soft) except -1 nogil
    cdef int grow(self, uint32_t steps, uint32_t far_enough) except -1 nogil
    cdef void trace(self, uint32_t end, uint16_t* payloads) noexcept nogil
