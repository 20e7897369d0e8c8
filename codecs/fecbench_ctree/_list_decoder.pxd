# Declarations for _list_decoder.pyx.

from libc.stdint cimport int64_t, uint16_t, uint32_t, uint64_t

from fecbench_ctree._code cimport Code
from fecbench_ctree._memory cimport Block
from fecbench_ctree._received cimport Received

# One symbol of a path, in 16 bytes.
cdef struct Entry:
    uint64_t state
    uint32_t parent
    uint16_t payload

# All paths from one end of the frame that agree with the received bits. The entries from `first` up
# to `count` end the longest paths, which have `depth` symbols.
cdef struct Paths:
    Block memory
    size_t first, count, depth


cdef class ListDecoder:
    cdef Code code
    cdef bint bidirectional
    cdef Paths paths[2]
    cdef int64_t steps
    cdef size_t unpolled

    cdef int decode(self, Received received, int64_t max_steps, uint16_t* payloads) except -1 nogil
    cdef int extend(self, Received received, int direction, int64_t max_steps) except -1 nogil
    cdef void trace(self, int direction, size_t end, uint16_t* payloads) noexcept nogil
    cdef void shrink_memory(self) noexcept nogil
