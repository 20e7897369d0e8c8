# cython: auto_pickle=False
"""The branch metrics of a frame with deletions and duplications, for one direction of search.

A sent bit b is deleted, received once, or received twice. Let y be the received bits from position
j on, and Q(j) their probability if random bits were sent. The metrics are likelihood ratios:

    deleted     = deletion
    once[b][j]  = (1 - deletion) (1 - duplication) P(y0 | b)         Q(j + 1) / Q(j)
    twice[b][j] = (1 - deletion)      duplication  P(y0 | b) P(y1 | b) Q(j + 2) / Q(j)

The three add up to 1 for a random b. Their product along a path is the path's likelihood divided by
that of a random path. Its log2, minus the number of payload bits, is the Fano metric.
"""

from libc.math cimport copysign, exp, fabsf, lround
from libc.string cimport memset

from fecbench_ctree._band cimport NARROW, WIDE, prepend
from fecbench_ctree._code cimport FORWARD, Code
from fecbench_ctree._memory cimport release, reserve

cdef enum:
    # Dummy bits pad both ends of the frame, so that a band needs no bounds check.
    PAD_BEFORE = WIDE
    PAD_AFTER = MAX_OVERRUN + 2 * WIDE

cdef double MAX_LLR = 22  # a cost of 32 bits, as in the other searches
cdef double MAX_DUPLICATION = 1 - 1e-6  # at 1, Q could be 0
cdef double NEGLIGIBLE = 1e-15
# A narrow band is enough if all LLRs have one magnitude of at least NARROW_MIN_LLR, there are no
# duplications, and the deletion probability is at most NARROW_MAX_DELETION.
cdef float NARROW_MIN_LLR = 16
cdef double NARROW_MAX_DELETION = 0.125


cdef inline float flush_to_zero(double value) noexcept nogil:
    return value if value > NEGLIGIBLE else 0


cdef inline float common_magnitude(const UnalignedFrame* frame) noexcept nogil:
    """Return the magnitude that all LLRs share, or -1 if they differ."""
    cdef float magnitude = fabsf(frame.llr[0]) if frame.count else 0
    cdef int32_t at, others = 0
    for at in range(frame.count):
        others += fabsf(frame.llr[at]) != magnitude
    return -1 if others else magnitude


cdef inline void fill_metrics(
    DriftBranchMetrics branches, const UnalignedFrame* frame, bint has_duplication
) noexcept nogil:
    """Fill the branch metrics and the table ids.

    The loop runs from the last position to the first, because Q(j) depends on Q(j + 1).
    """
    cdef double duplication = min(frame.duplication, MAX_DUPLICATION) if has_duplication else 0
    cdef double kept = 1 - frame.deletion, ratio = 2  # Q(j + 1) / Q(j)
    cdef double half_gap = 0, zero = 0.5, next_zero  # P(y | 0), scaled to 1 - P(y | 1)
    cdef double zeros, ones
    cdef float llr, magnitude = -1, padding = max(branches.magnitude, <float>0)
    cdef uint32_t pattern = 0, mask = (1 << branches.symbol_bits) - 1
    cdef int32_t at, count = frame.count
    cdef bint forward = branches.direction == FORWARD, hard = branches.magnitude >= 0
    for at in range(count + <int>PAD_AFTER - 1, -<int>PAD_BEFORE - 1, -1):
        llr = frame.llr[at if forward else count - 1 - at] if 0 <= at < count else padding
        if fabsf(llr) != magnitude:
            magnitude = fabsf(llr)
            half_gap = 0.5 - 1 / (1 + exp(min(<double>magnitude, MAX_LLR)))
        next_zero, zero = zero, 0.5 + copysign(half_gap, llr)
        if has_duplication:
            zeros = duplication * ratio * zero * next_zero
            ones = duplication * ratio * (1 - zero) * (1 - next_zero)
            ratio = 2 / (1 - duplication + zeros + ones)
            prepend(branches.twice[0] + at, flush_to_zero(kept * ratio * zeros))
            prepend(branches.twice[1] + at, flush_to_zero(kept * ratio * ones))
        prepend(branches.once[0] + at, flush_to_zero(kept * ratio * (1 - duplication) * zero))
        prepend(branches.once[1] + at, flush_to_zero(kept * ratio * (1 - duplication) * (1 - zero)))
        pattern = (pattern << 1 | (llr < 0)) & mask
        branches.table_ids[at] = pattern if hard else at + <int>PAD_BEFORE


cdef class DriftBranchMetrics:
    def __init__(self, Code code, int direction):
        self.direction, self.symbol_bits = direction, code.symbol_bits

    def __dealloc__(self):
        release(&self.memory)

    cdef int read(self, const UnalignedFrame* frame) except -1 nogil:
        """Compute the branch metrics of a new frame, and choose the width of its bands."""
        cdef double mean = (1 - frame.deletion) * (1 + frame.duplication)
        cdef size_t index
        for index in range(self.symbol_bits):
            self.moved[index + 1] = lround((index + 1) * mean)
            self.strides[index] = self.moved[index + 1] - self.moved[index]
        self.count, self.deleted = frame.count, flush_to_zero(frame.deletion)
        self.deletion, self.has_duplication = frame.deletion, frame.duplication > 0
        self.magnitude = -1 if self.has_duplication else common_magnitude(frame)
        if self.magnitude >= NARROW_MIN_LLR and frame.deletion <= NARROW_MAX_DELETION:
            self.width = NARROW
        else:
            self.width = WIDE
        self.allocate()
        if self.has_duplication:  # a constant argument lets the compiler specialise each call
            fill_metrics(self, frame, True)
        else:
            fill_metrics(self, frame, False)
        return 0

    cdef int allocate(self) except -1 nogil:
        cdef size_t i, row_count = 4 if self.has_duplication else 2
        cdef size_t length = PAD_BEFORE + self.count + PAD_AFTER + 4
        reserve(&self.memory, length * (row_count * sizeof(InterleavedRow) + sizeof(uint32_t)))
        cdef InterleavedRow* row = <InterleavedRow*>self.memory.data
        for i in range(row_count):
            if i < 2:
                self.once[i] = row + <int>PAD_BEFORE
            else:
                self.twice[i - 2] = row + <int>PAD_BEFORE
            row += length
            memset(row - 4, 0, 4 * sizeof(InterleavedRow))
        self.table_ids = <uint32_t*>row + <int>PAD_BEFORE
        return 0
