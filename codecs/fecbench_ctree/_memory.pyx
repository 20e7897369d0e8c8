"""Growable arrays that raise MemoryError before a search exhausts the machine's memory."""

from libc.stdlib cimport calloc, free, realloc
from libc.string cimport memset

from fecbench_kernel cimport advise_huge_pages

from fecbench_ctree import _free_memory

cdef enum:
    HUGE_FROM = 4 << 20
    CHECKED_FROM = 16 << 20
    MAX_SPARE = 128 << 20


cdef int out_of_memory() except -1 with gil:
    raise MemoryError("the correction tree ran out of memory; lower max_steps")


cdef int check_free(size_t size) except -1 nogil:
    """Raise MemoryError if too little memory is free.

    Linux overcommits: an allocation can succeed, and the process is killed when it uses the pages.
    """
    if size >= CHECKED_FROM:
        with gil:
            if _free_memory.free_bytes() < size + min(size, 2 * <size_t>MAX_SPARE):
                out_of_memory()
    return 0


cdef int adopt(Block* block, void* data, size_t size) except -1 nogil:
    if not data:
        out_of_memory()
    if size >= HUGE_FROM:
        advise_huge_pages(data, size)
    block.data, block.size = data, size
    return 0


cdef int enlarge(Block* block, size_t size) except -1 nogil:
    """Grow a block to at least `size` bytes, with spare room.

    Large blocks are remapped and not copied, and untouched pages use no memory.
    """
    size += min(size // 2, <size_t>MAX_SPARE)
    check_free(size - block.size)
    return adopt(block, realloc(block.data, size), size)


cdef int allocate_zeroed(Block* block, size_t size) except -1 nogil:
    """Provide `size` zero bytes. The old block is freed before a larger one is allocated."""
    if size <= block.size:
        memset(block.data, 0, size)
        return 0
    release(block)
    check_free(size)
    return adopt(block, calloc(size, 1), size)


cdef void trim(Block* block) noexcept nogil:
    """Shrink a block to KEPT_BYTES, if a long search has made it larger."""
    cdef void* data = realloc(block.data, KEPT_BYTES) if block.size > KEPT_BYTES else NULL
    if data:
        block.data, block.size = data, KEPT_BYTES


cdef void release(Block* block) noexcept nogil:
    free(block.data)
    block.data, block.size = NULL, 0
