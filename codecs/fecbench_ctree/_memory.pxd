# Declarations for _memory.pyx.

cdef enum:
    KEPT_BYTES = 8 << 20  # the most that one array keeps from one frame to the next

# An array that grows at its end.
cdef struct Block:
    void* data
    size_t size


cdef int enlarge(Block* block, size_t size) except -1 nogil
cdef int allocate_zeroed(Block* block, size_t size) except -1 nogil
cdef void trim(Block* block) noexcept nogil
cdef void release(Block* block) noexcept nogil


cdef inline int reserve(Block* block, size_t size) except -1 nogil:
    return enlarge(block, size) if size > block.size else 0
