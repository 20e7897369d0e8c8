# Declarations for _merge_table.pyx.

from libc.stdint cimport uint32_t

from fecbench_ctree._memory cimport Block
from fecbench_ctree._tree cimport Tree

cdef enum Progress:
    NO_MATCH, MATCH, TABLE_FULL

# The nodes of one tree that are in the table: those with an index below `count` and a depth of at
# least `depth`.
cdef struct Indexed:
    uint32_t count, depth


cdef class MergeTable:
    cdef Tree forward, backward
    cdef uint32_t length
    cdef uint32_t tag_mask  # the bits of a slot that hold the hash
    cdef Block memory
    cdef uint32_t* table
    cdef size_t buckets, used
    cdef Indexed indexed[2]
    cdef uint32_t ends[2]  # the matching node of each tree, once a match is found

    cdef int start(self, size_t buckets) except -1 nogil
    cdef int find_match(self) except -1 nogil
    cdef int index_overlap(self, Tree tree, Tree other) except -1 nogil
    cdef int add_all(
        self, Tree tree, Tree other, size_t first, size_t end, uint32_t shallow, uint32_t deep
    ) except -1 nogil
