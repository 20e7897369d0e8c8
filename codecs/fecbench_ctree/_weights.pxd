# The children of a node, best first. A child is one guess at the next symbol's payload, and its
# gain is the Fano metric R + sum of lg P(bit | LLR), in sixteenths of a bit.
#
# Only symbols that pass the immediate checks are children. The checks are linear, so which
# corrections pass depends only on the syndrome: the checks that the received symbol fails, given
# the node's state.

from libc.stdint cimport int16_t, int32_t, uint8_t, uint16_t, uint32_t
from libcpp.vector cimport vector

from fecbench_ctree._code cimport MAX_SHAPES, MAX_SYMBOLS, Code, Shape
from fecbench_ctree._received cimport Received

cdef enum:
    UNIT = 16
    MAX_BIT_COST = 32 * UNIT  # so that even an infinite LLR can be overruled

cdef struct Child:
    uint16_t correction  # the payload bits to flip
    int16_t gain

# What is known of one symbol.
cdef struct Site:
    const Shape* shape
    const Child* ranked  # hard input: every child, by syndrome and rank
    const uint16_t* costs  # soft input: of each correction, then of each flip of the redundancy
    uint16_t payload, syndrome  # as received; the syndrome is for a state of zero
    int32_t clean_gain  # soft input: the gain if no bit is flipped


cdef class Weights:
    cdef Code code
    cdef vector[Site] sites
    cdef Child ranked[MAX_SHAPES][MAX_SYMBOLS]
    cdef float ranked_for
    cdef vector[uint16_t] costs

    cdef void weigh(self, Received received) noexcept nogil
    cdef void rank(self, float size) noexcept nogil


cdef inline int32_t soft_key(
    const Site* site, uint32_t syndrome, uint32_t correction
) noexcept nogil:
    """Sorts the children of a soft symbol: the cost, with the correction to break ties."""
    cdef const uint16_t* flip_costs = site.costs + (1 << site.shape.payload_bits)
    cdef int32_t cost = site.costs[correction] + flip_costs[syndrome ^ site.shape.check[correction]]
    return cost << 8 | correction


cdef inline int32_t next_soft_key(const Site* site, uint32_t syndrome, int32_t key) noexcept nogil:
    """The least key above `key`; negative if there is none. Most nodes need one or two."""
    cdef uint32_t correction, least = 0xFFFFFFFFu, above = key + 1
    for correction in range(1u << site.shape.payload_bits):
        least = min(least, <uint32_t>soft_key(site, syndrome, correction) - above)
    return <int32_t>(least + above) if <int32_t>least >= 0 else -1
