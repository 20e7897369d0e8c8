from libc.stdint cimport int32_t, uint16_t, uint32_t, uint64_t
from libcpp.vector cimport vector

from fecbench_ctree._code cimport Code, Shape, symbol_after
from fecbench_ctree._memory cimport Block
from fecbench_ctree._queue cimport Queue, Stacks, Turn
from fecbench_ctree._received cimport Received
from fecbench_ctree._route cimport Route
from fecbench_ctree._soft cimport SoftSymbol

cdef enum:
    ROOT = 1
    # A tree that has gone so many steps without a new best node has outgrown the cache, and loses
    # little by taking its nodes in batches.
    CROWDED = 1 << 13


cdef class Tree:
    cdef Code code
    cdef int side
    cdef Block memory
    cdef Stacks stacks
    cdef Queue queue
    cdef uint32_t count  # of nodes, with 0 and the root
    cdef uint32_t reach  # the greatest depth so far
    cdef vector[uint32_t] first_at  # by depth; no older node is as deep
    cdef uint32_t best
    cdef int32_t best_weight

    cdef int make_room(self, size_t nodes) except -1 nogil
    cdef int sow(self, uint64_t state) except -1 nogil
    cdef int grow(self, uint32_t steps, uint32_t far_enough) except -1 nogil
    cdef void rest(self, const Turn* batch, size_t waiting) noexcept nogil
    cdef void trace(self, uint32_t end, uint16_t* payloads) noexcept nogil
    cdef void give_back(self) noexcept nogil


cdef class AlignedTree(Tree):
    cdef Route route
    cdef const SoftSymbol* soft  # by place in the frame; NULL if the input is hard

    cdef int plant(self, Received received, const SoftSymbol* soft) except -1 nogil


cdef inline const Shape* shape_after(Tree tree, size_t depth) noexcept nogil:
    return &tree.code.shapes[tree.code.shape_at[symbol_after(depth, tree.code.length, tree.side)]]
