"""The windows that one direction passes through, and the filling of their tables."""

from libc.math cimport exp2, log2, lround
from libcpp.algorithm cimport fill, sort

from fecbench_ctree._bits cimport popcount, rotate_right
from fecbench_ctree._code cimport FORWARD
from fecbench_ctree._metric cimport UNIT, cost_limit, doubt, flip_cost

cdef enum:
    # A table has 2^bits children of 4 bytes, and all the tables in use should stay in the cache.
    TABLE_BITS = 16
    MIXED_TABLE_BITS = 14


cdef inline uint32_t flips(const Window* window, uint64_t failed, uint32_t x) noexcept nogil:
    """`failed` is a syndrome, laid out as in a state."""
    cdef uint32_t own = failed >> window.move.checked & window.shape.mask
    return popcount(x << 16 | own ^ window.shape.check[x])


cdef inline uint32_t onward(const Window* window, uint64_t failed, uint32_t x) noexcept nogil:
    """The syndrome of the later symbols, once the first is corrected by x."""
    return view(window.later, rotate_right(failed, window.move.turn) ^ window.move.push[x])


cdef int rank(Window* window, uint32_t syndrome) except -1 nogil:
    cdef uint32_t x, count = 1 << window.shape.payload_bits
    cdef uint64_t failed = <uint64_t>syndrome << window.shift
    cdef vector[uint32_t] keys  # a loss, made positive, above the correction
    cdef int32_t gain
    keys.resize(count)
    for x in range(count):
        gain = window.gains[flips(window, failed, x)]
        gain += window.later.outlook[onward(window, failed, x)]
        keys[x] = <uint32_t>(32768 - gain) << 16 | x
    sort(keys.begin(), keys.end())
    for x in range(count - 1):
        child_of(window, syndrome, x)[0] = Child(keys[x], (keys[x + 1] >> 16) - (keys[x] >> 16))
    child_of(window, syndrome, count - 1)[0] = Child(keys[count - 1], LAST)
    gain = 32768 - <int32_t>(keys[0] >> 16)
    window.first_gain[syndrome] = gain - window.seen.outlook[view(window.seen, failed)]
    return 0


cdef void foresee(Window* window) noexcept nogil:
    """Fill the outlook from that of the later symbols."""
    cdef uint32_t syndrome, x
    cdef uint64_t failed
    cdef double mass
    cdef double factors[17]
    for x in range(17):
        factors[x] = exp2(window.gains[x] / <double>UNIT)
    for syndrome in range(window.mass.size()):
        failed, mass = <uint64_t>syndrome << window.shift, 0
        for x in range(1u << window.shape.payload_bits):
            mass += factors[flips(window, failed, x)] * window.later.mass[onward(window, failed, x)]
        window.mass[syndrome], window.outlook[syndrome] = mass, lround(<int>UNIT * log2(mass))


cdef inline void give_outlook(const Window* fixed):
    cdef Window* window = <Window*>fixed
    window.mass.resize(window.mask + 1, 1)
    window.outlook.resize(window.mask + 1)


cdef size_t furthest_ahead(Code code) noexcept:
    cdef size_t redundancy = 0, bits = TABLE_BITS if code.shapes.size() == 1 else MIXED_TABLE_BITS
    for shape in code.shapes:
        redundancy = max(redundancy, shape.redundancy_bits)
    return (max(bits, code.symbol_bits) - code.symbol_bits) // redundancy if code.linear else 0


cdef class Windows:
    def __init__(self, Code code, int side, size_t ahead):
        cdef size_t depth
        cdef bytes route = (<const char*>code.shape_at.data())[:code.length]
        cdef Window* window
        self.code, self.side, self.ahead, self.known, self.tuned_for = code, side, ahead, {}, -1
        route = route if side == FORWARD else route[::-1]
        for depth in range(code.length):
            window = self.window_of(route[depth:depth + ahead + 1])
            self.at_depth.push_back(window)
            if window.children.empty():
                window.seen = self.window_of(route[depth:depth + ahead])
                give_outlook(window.seen)
                window.first_gain.resize(window.mask + 1)
                window.children.resize((window.mask + 1) << window.shape.payload_bits)

    cdef Window* window_of(self, bytes shapes) except NULL:
        if shapes in self.known:
            return &self.pool[self.known[shapes]]
        cdef const Window* later = self.window_of(shapes[1:]) if shapes else NULL
        self.known[shapes] = self.pool.size()
        self.pool.resize(self.pool.size() + 1)
        cdef Window* window = &self.pool.back()
        window.later, window.shift, window.mask = later, 0, 0
        if later:
            give_outlook(later)
            window.shape = &self.code.shapes[shapes[0]]
            window.move = window.shape.moves[self.side]
            window.mask = later.mask << window.shape.redundancy_bits | window.shape.mask
            window.shift = 0 if self.side == FORWARD else 64 - popcount(window.mask)
        return window

    cdef void tune(self, float llr) noexcept nogil:
        """Make the tables those for LLRs of this size."""
        cdef float cost = flip_cost(llr, cost_limit(self.code.symbol_bits))
        cdef size_t index, count
        cdef Window* window
        cdef double clean
        if cost == self.tuned_for:
            return
        self.tuned_for = cost
        for index in range(1, self.pool.size()):  # the first window is the empty one
            window = &self.pool[index]
            clean = <int>UNIT * window.shape.redundancy_bits - self.code.symbol_bits * doubt(cost)
            for count in range(17):
                window.gains[count] = lround(clean - count * <double>cost)
            foresee(window)
            fill(window.first_gain.begin(), window.first_gain.end(), <int16_t>UNRANKED)
