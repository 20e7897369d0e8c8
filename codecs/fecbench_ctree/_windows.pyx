"""Builds the look-ahead windows of one direction, and fills their tables. See _windows.pxd."""

from libc.math cimport exp2, log2, lround
from libcpp.algorithm cimport fill, sort

from fecbench_ctree._bits cimport popcount, rotate_right
from fecbench_ctree._code cimport FORWARD
from fecbench_ctree._metric cimport UNIT, bit_penalty, cost_limit, flip_cost

cdef enum:
    # A table has 2^bits children of 4 bytes, and all the tables in use should stay in the cache.
    TABLE_BITS = 16
    MIXED_TABLE_BITS = 14


cdef inline uint32_t flips(const Window* window, uint64_t failed, uint32_t x) noexcept nogil:
    """Return the number of bits that correction `x` flips in the window's first symbol.

    `failed` is a syndrome, with its bits at the same offsets as in a state.
    """
    cdef uint32_t own = failed >> window.update.check_shift & window.fmt.mask
    return popcount(x << 16 | own ^ window.fmt.check[x])


cdef inline uint32_t suffix_syndrome(
    const Window* window, uint64_t failed, uint32_t x
) noexcept nogil:
    """Return the syndrome of the later symbols, after the first is corrected by `x`."""
    return window_bits(
        window.suffix, rotate_right(failed, window.update.rotation) ^ window.update.state_xor[x]
    )


cdef int rank(Window* window, uint32_t syndrome) except -1 nogil:
    """Sort the children for one syndrome by branch metric, including their look-ahead."""
    cdef uint32_t x, count = 1 << window.fmt.payload_bits
    cdef uint64_t failed = <uint64_t>syndrome << window.shift
    cdef vector[uint32_t] keys  # (32768 - metric) << 16 | correction, so the best sorts first
    cdef int32_t branch_metric
    keys.resize(count)
    for x in range(count):
        branch_metric = window.branch_metrics[flips(window, failed, x)]
        branch_metric += window.suffix.lookahead[suffix_syndrome(window, failed, x)]
        keys[x] = <uint32_t>(32768 - branch_metric) << 16 | x
    sort(keys.begin(), keys.end())
    for x in range(count - 1):
        child_of(window, syndrome, x)[0] = Child(keys[x], (keys[x + 1] >> 16) - (keys[x] >> 16))
    child_of(window, syndrome, count - 1)[0] = Child(keys[count - 1], LAST)
    branch_metric = 32768 - <int32_t>(keys[0] >> 16)
    branch_metric -= window.prefix.lookahead[window_bits(window.prefix, failed)]
    window.best_metrics[syndrome] = branch_metric
    return 0


cdef void fill_lookahead(Window* window) noexcept nogil:
    """Compute a window's look-ahead metrics from those of its suffix."""
    cdef uint32_t syndrome, x
    cdef uint64_t failed
    cdef double mass
    cdef double factors[17]
    for x in range(17):
        factors[x] = exp2(window.branch_metrics[x] / <double>UNIT)
    for syndrome in range(window.mass.size()):
        failed, mass = <uint64_t>syndrome << window.shift, 0
        for x in range(1u << window.fmt.payload_bits):
            mass += (
                factors[flips(window, failed, x)]
                * window.suffix.mass[suffix_syndrome(window, failed, x)]
            )
        window.mass[syndrome], window.lookahead[syndrome] = mass, lround(<int>UNIT * log2(mass))


cdef inline void allocate_lookahead(const Window* fixed):
    cdef Window* window = <Window*>fixed
    window.mass.resize(window.mask + 1, 1)
    window.lookahead.resize(window.mask + 1)


cdef size_t max_lookahead(Code code) noexcept:
    """Return how many symbols the search can look ahead within the size limit of a table."""
    cdef size_t redundancy = 0, bits = TABLE_BITS if code.formats.size() == 1 else MIXED_TABLE_BITS
    for fmt in code.formats:
        redundancy = max(redundancy, fmt.redundancy_bits)
    return (max(bits, code.symbol_bits) - code.symbol_bits) // redundancy if code.linear else 0


cdef class Windows:
    def __init__(self, Code code, int direction, size_t ahead):
        cdef size_t depth
        cdef bytes sequence = (<const char*>code.format_at.data())[:code.length]
        cdef Window* window
        self.code, self.direction, self.ahead = code, direction, ahead
        self.known, self.cached_cost = {}, -1
        sequence = sequence if direction == FORWARD else sequence[::-1]
        for depth in range(code.length):
            window = self.window_of(sequence[depth:depth + ahead + 1])
            self.at_depth.push_back(window)
            if window.children.empty():
                window.prefix = self.window_of(sequence[depth:depth + ahead])
                allocate_lookahead(window.prefix)
                window.best_metrics.resize(window.mask + 1)
                window.children.resize((window.mask + 1) << window.fmt.payload_bits)

    cdef Window* window_of(self, bytes formats) except NULL:
        """Return the window for a sequence of symbol formats, and create it if it is new."""
        if formats in self.known:
            return &self.pool[self.known[formats]]
        cdef const Window* suffix = self.window_of(formats[1:]) if formats else NULL
        self.known[formats] = self.pool.size()
        self.pool.resize(self.pool.size() + 1)
        cdef Window* window = &self.pool.back()
        window.suffix, window.shift, window.mask = suffix, 0, 0
        if suffix:
            allocate_lookahead(suffix)
            window.fmt = &self.code.formats[formats[0]]
            window.update = window.fmt.updates[self.direction]
            window.mask = suffix.mask << window.fmt.redundancy_bits | window.fmt.mask
            window.shift = 0 if self.direction == FORWARD else 64 - popcount(window.mask)
        return window

    cdef void set_llr_magnitude(self, float llr) noexcept nogil:
        """Recompute the tables for LLRs of this magnitude, unless they are up to date."""
        cdef float cost = flip_cost(llr, cost_limit(self.code.symbol_bits))
        cdef size_t index, count
        cdef Window* window
        cdef double clean
        if cost == self.cached_cost:
            return
        self.cached_cost = cost
        for index in range(1, self.pool.size()):  # the first window is the empty one
            window = &self.pool[index]
            clean = (
                <int>UNIT * window.fmt.redundancy_bits - self.code.symbol_bits * bit_penalty(cost)
            )
            for count in range(17):
                window.branch_metrics[count] = lround(clean - count * <double>cost)
            fill_lookahead(window)
            fill(window.best_metrics.begin(), window.best_metrics.end(), <int16_t>UNRANKED)
