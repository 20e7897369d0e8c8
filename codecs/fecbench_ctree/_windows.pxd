# Look-up tables for hard input, which list the children of a node with the best first.
#
# A child is one hypothesis for the next symbol's payload. The immediate checks are linear, so the
# cost of each correction of the payload depends only on the syndrome: the checks that the received
# symbol fails, given the node's state.
#
# If the whole code is linear, the same holds for a window of several consecutive symbols, and the
# search can look ahead. A node's path metric then includes its look-ahead metric: log2 of the sum
# of 2^metric over all paths through the next few symbols. A child without a good continuation gets
# a low metric, and is usually never created.

from libc.stdint cimport int16_t, int32_t, uint16_t, uint32_t, uint64_t
from libcpp.deque cimport deque
from libcpp.vector cimport vector

from fecbench_ctree._code cimport Code, StateUpdate, SymbolFormat

cdef enum:
    UNRANKED = -32768
    LAST = 65535

cdef struct Child:
    uint16_t correction  # the payload bits to flip
    uint16_t gap  # this child's metric minus its next sibling's; LAST if there is none

cdef cppclass Window:
    # The first symbol.
    StateUpdate update
    const SymbolFormat* fmt
    int32_t branch_metrics[17]  # indexed by the number of flipped bits
    # The state bits that enter the window's syndrome.
    uint32_t shift, mask
    const Window* suffix  # the window without its first symbol: a child's look-ahead
    const Window* prefix  # the window of the parent's look-ahead
    # These are indexed by syndrome. `lookahead` is log2 of `mass`, in metric units.
    vector[double] mass
    vector[int16_t] lookahead
    vector[int16_t] best_metrics  # the branch metric of the best child, or UNRANKED
    vector[Child] children  # grouped by rank, so that the best few stay in the cache


cdef class Windows:
    cdef Code code
    cdef int direction
    cdef size_t ahead  # symbols after the first; a window is shorter at the frame's end
    cdef deque[Window] pool  # each window comes after those that it points to
    cdef dict known
    cdef vector[Window*] at_depth
    cdef float cached_cost

    cdef Window* window_of(self, bytes formats) except NULL
    cdef void set_llr_magnitude(self, float llr) noexcept nogil


cdef size_t max_lookahead(Code code) noexcept
cdef int rank(Window* window, uint32_t syndrome) except -1 nogil


cdef inline uint32_t window_bits(const Window* window, uint64_t state) noexcept nogil:
    return state >> window.shift & window.mask


cdef inline int32_t best_branch_metric(Window* window, uint32_t syndrome) except? UNRANKED nogil:
    """Return the branch metric of the best child.

    Children are ranked on demand, so call this before `child_of`.
    """
    if window.best_metrics[syndrome] == UNRANKED:
        rank(window, syndrome)
    return window.best_metrics[syndrome]


cdef inline Child* child_of(Window* window, uint32_t syndrome, uint32_t rank) noexcept nogil:
    return &window.children[rank * (window.mask + 1) + syndrome]
