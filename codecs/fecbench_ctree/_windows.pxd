# Look-up tables for hard input: the children of a node, best first.
#
# A child is one guess at the next symbol's payload. The immediate checks are linear, so what each
# correction of the payload costs depends only on the syndrome: the checks that the received
# symbol fails, given the node's state.
#
# With the linear table the same is true of several symbols in a row, a window. The search can
# then look ahead: a node's weight includes its outlook, lg of the sum of 2^gain over every way
# through the next few symbols. A child that would only lead nowhere is put off, and mostly never
# made.

from libc.stdint cimport int16_t, int32_t, uint16_t, uint32_t, uint64_t
from libcpp.deque cimport deque
from libcpp.vector cimport vector

from fecbench_ctree._code cimport Code, Move, Shape

cdef enum:
    UNRANKED = -32768
    LAST = 65535

cdef struct Child:
    uint16_t correction  # the payload bits to flip
    uint16_t drop  # how much lighter the next sibling is; LAST if there is none

cdef cppclass Window:
    # The first symbol.
    Move move
    const Shape* shape
    int32_t gains[17]  # by the number of flips
    # Where a state has the bits that the window shows.
    uint32_t shift, mask
    const Window* later  # all but the first symbol: what a child has seen
    const Window* seen  # what a node has seen before its children are weighed
    # By syndrome.
    vector[double] mass
    vector[int16_t] outlook
    vector[int16_t] first_gain  # of the best child, or UNRANKED
    vector[Child] children  # a plane for each rank, so that the best few stay in the cache


cdef class Windows:
    cdef Code code
    cdef int side
    cdef size_t ahead  # symbols after the first, unless the frame's end cuts the window short
    cdef deque[Window] pool  # each after the windows that it points to
    cdef dict known
    cdef vector[Window*] at_depth
    cdef float tuned_for

    cdef Window* window_of(self, bytes shapes) except NULL
    cdef void tune(self, float llr) noexcept nogil


cdef size_t furthest_ahead(Code code) noexcept
cdef int rank(Window* window, uint32_t syndrome) except -1 nogil


cdef inline uint32_t view(const Window* window, uint64_t state) noexcept nogil:
    return state >> window.shift & window.mask


cdef inline int32_t best_gain(Window* window, uint32_t syndrome) except? UNRANKED nogil:
    """The gain of the best child. Call this before `child_of`: children are ranked on demand."""
    if window.first_gain[syndrome] == UNRANKED:
        rank(window, syndrome)
    return window.first_gain[syndrome]


cdef inline Child* child_of(Window* window, uint32_t syndrome, uint32_t rank) noexcept nogil:
    return &window.children[rank * (window.mask + 1) + syndrome]
