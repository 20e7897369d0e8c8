"""From a frame's LLRs to the weights of the search."""

from libc.math cimport M_LOG2E, exp2, fabsf, log2, lround
from libcpp.algorithm cimport sort

from fecbench_ctree._bits cimport popcount
from fecbench_ctree._received cimport HARD


cdef inline double doubt(double cost) noexcept nogil:
    """-lg P(the hard decision is right), for a bit whose flip costs so much. Both in units."""
    return UNIT * log2(1 + exp2(-cost / UNIT))


cdef float DOUBT[MAX_BIT_COST + 1]
for _cost in range(MAX_BIT_COST + 1):
    DOUBT[_cost] = doubt(_cost)


cdef inline float flip_cost(float llr) noexcept nogil:
    return min(fabsf(llr) * <float>(M_LOG2E * <int>UNIT), <float>MAX_BIT_COST)


cdef inline float tabulate(const float* llr, uint32_t bits, uint16_t* costs) noexcept nogil:
    """Write the cost of every set of flips among `bits` bits, and return the bits' doubt."""
    cdef uint32_t bit, flips, cost
    cdef float total = 0
    costs[0] = 0
    for bit in range(bits):
        cost = <uint32_t>(flip_cost(llr[bits - 1 - bit]) + <float>0.5)
        total += DOUBT[cost]
        for flips in range(1u << bit):
            costs[flips + (1u << bit)] = costs[flips] + cost
    return total


cdef inline size_t costs_of(const Shape* shape) noexcept nogil:
    return (1 << shape.payload_bits) + (1 << shape.redundancy_bits)


cdef class Weights:
    def __init__(self, Code code):
        cdef size_t at, total = 0
        self.code, self.ranked_for = code, -1
        self.sites.resize(code.length)
        for at in range(code.length):
            self.sites[at].shape = &code.shapes[code.shape_at[at]]
            self.sites[at].ranked = self.ranked[code.shape_at[at]]
            total += costs_of(self.sites[at].shape)
        self.costs.resize(total)

    cdef void weigh(self, Received received) noexcept nogil:
        cdef const float* llr = received.llr
        cdef const uint16_t* symbols = received.symbols.data()
        cdef uint16_t* costs = self.costs.data()
        cdef Site* sites = self.sites.data()
        cdef const Shape* shape
        cdef size_t at
        cdef float unsure
        for at in range(self.code.length):
            shape = sites[at].shape
            sites[at].payload = symbols[at] >> shape.redundancy_bits
            sites[at].syndrome = symbols[at] & shape.mask ^ shape.check[sites[at].payload]
        if received.kind == HARD:
            if fabsf(llr[0]) != self.ranked_for:
                self.rank(fabsf(llr[0]))
            return
        for at in range(self.code.length):
            shape = sites[at].shape
            unsure = tabulate(llr, shape.payload_bits, costs) + tabulate(
                llr + shape.payload_bits, shape.redundancy_bits, costs + (1 << shape.payload_bits)
            )
            sites[at].costs = costs
            sites[at].clean_gain = <int>UNIT * shape.redundancy_bits - <int>(unsure + <float>0.5)
            llr += self.code.symbol_bits
            costs += costs_of(shape)

    cdef void rank(self, float size) noexcept nogil:
        """Fill the look-up tables for LLRs of one size."""
        cdef double cost = flip_cost(size), clean
        cdef uint32_t keys[MAX_SYMBOLS]
        cdef uint32_t index, syndrome, x, flips, count
        cdef const Shape* shape
        self.ranked_for = size
        for index in range(self.code.shape_count):
            shape = &self.code.shapes[index]
            count = 1 << shape.payload_bits
            clean = <int>UNIT * shape.redundancy_bits - self.code.symbol_bits * doubt(cost)
            for syndrome in range(shape.mask + 1):
                for x in range(count):
                    flips = popcount(x) + popcount(syndrome ^ shape.check[x])
                    keys[x] = flips << 8 | x
                sort(&keys[0], &keys[count])
                for x in range(count):
                    self.ranked[index][syndrome * count + x] = Child(
                        keys[x] & 0xFF, lround(clean - (keys[x] >> 8) * cost)
                    )
