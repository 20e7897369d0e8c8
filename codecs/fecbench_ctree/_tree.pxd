# Declarations for _tree.pyx.

from libc.stdint cimport int32_t, uint16_t, uint32_t, uint64_t
from libcpp.vector cimport vector

from fecbench_ctree._code cimport Code, SymbolFormat, symbol_after
from fecbench_ctree._direction_view cimport DirectionView
from fecbench_ctree._memory cimport Block
from fecbench_ctree._queue cimport Queue, QueueEntry, Stacks
from fecbench_ctree._received cimport Received
from fecbench_ctree._soft cimport SoftSymbol

cdef enum:
    ROOT = 1
    # After this many steps without a new best node, a tree no longer fits the cache. It then
    # dequeues nodes in batches, which is faster and changes their order only a little.
    BATCH_THRESHOLD = 1 << 13


cdef class Tree:
    cdef Code code
    cdef int direction
    cdef Block memory
    cdef Stacks stacks
    cdef Queue queue
    cdef uint32_t count  # the number of nodes, including the unused node 0 and the root
    cdef uint32_t max_depth
    cdef vector[uint32_t] first_at  # for each depth, the first node that reached it
    cdef uint32_t best
    cdef int32_t best_metric

    cdef int reserve_nodes(self, size_t nodes) except -1 nogil
    cdef int reset(self, uint64_t state) except -1 nogil
    cdef int grow(self, uint32_t steps, uint32_t stop_depth) except -1 nogil
    cdef void requeue(self, const QueueEntry* batch, size_t waiting) noexcept nogil
    cdef void trace(self, uint32_t end, uint16_t* payloads) noexcept nogil
    cdef void shrink_memory(self) noexcept nogil


cdef class AlignedTree(Tree):
    cdef DirectionView view
    cdef const SoftSymbol* soft  # one for each symbol of the frame; NULL for hard input

    cdef int start_frame(self, Received received, const SoftSymbol* soft) except -1 nogil


cdef inline const SymbolFormat* format_after(Tree tree, size_t depth) noexcept nogil:
    """Return the format of the symbol that follows a node at this depth."""
    cdef size_t at = symbol_after(depth, tree.code.length, tree.direction)
    return &tree.code.formats[tree.code.format_at[at]]
