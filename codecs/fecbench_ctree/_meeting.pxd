from libc.stdint cimport uint32_t

from fecbench_ctree._memory cimport Block
from fecbench_ctree._tree cimport Tree

cdef enum Progress:
    APART, MET, FULL

# The nodes of one tree that are in the table: those older than `count` and at least `depth` deep.
cdef struct Covered:
    uint32_t count, depth


cdef class Meeting:
    cdef Tree forward, backward
    cdef uint32_t length
    cdef uint32_t tag_mask  # the bits of a slot that hold the hash
    cdef Block memory
    cdef uint32_t* table
    cdef size_t buckets, used
    cdef Covered covered[2]
    cdef uint32_t ends[2]  # the twins, once they are found

    cdef int start(self, size_t buckets) except -1 nogil
    cdef int find_twins(self) except -1 nogil
    cdef int cover(self, Tree tree, Tree other) except -1 nogil
    cdef int add_all(
        self, Tree tree, Tree other, size_t first, size_t end, uint32_t shallow, uint32_t deep
    ) except -1 nogil
