# cython: auto_pickle=False
"""The bits that arrived, as one of the trees meets them: the weight of every branch.

A sent bit b is lost, or arrives once, or twice. With y the received bits from position j on, and
Q(j) their probability if random bits were sent,

    lost        = deletion
    once[b][j]  = (1 - deletion) (1 - duplication) P(y0 | b)         Q(j + 1) / Q(j)
    twice[b][j] = (1 - deletion)      duplication  P(y0 | b) P(y1 | b) Q(j + 2) / Q(j)

so the three add up to 1 for a random b. Their product along a path is its likelihood, over that of
a random path: the Fano metric, but for the rate.
"""

from libc.math cimport copysign, exp, fabsf, lround
from libc.string cimport memset

from fecbench_ctree._band cimport NARROW, WIDE, prepend
from fecbench_ctree._code cimport FORWARD, Code
from fecbench_ctree._memory cimport release, reserve

cdef enum:
    # Made-up bits lie before and after the frame, so that no band needs its bounds checked.
    BEFORE = WIDE
    AFTER = OVERRUN + 2 * WIDE

cdef double MAX_LLR = 22  # 32 bits, as in the other searches
cdef double MAX_DUPLICATION = 1 - 1e-6  # or Q could be 0
cdef double NEGLIGIBLE = 1e-15
# A narrow band will do if LLRs are so large, and nothing befalls the bits but so few deletions.
cdef float SURE = 16
cdef double FEW = 0.125


cdef inline float flushed(double weight) noexcept nogil:
    return weight if weight > NEGLIGIBLE else 0


cdef inline float common_size(const Frame* frame) noexcept nogil:
    """The size of every LLR, or -1 if they differ."""
    cdef float size = fabsf(frame.llr[0]) if frame.count else 0
    cdef int32_t at, others = 0
    for at in range(frame.count):
        others += fabsf(frame.llr[at]) != size
    return -1 if others else size


cdef inline void weigh(Arrivals arrivals, const Frame* frame, bint doubles) noexcept nogil:
    """Fill the branches and the names, from the far end, as Q requires."""
    cdef double doubled = min(frame.duplication, MAX_DUPLICATION) if doubles else 0
    cdef double kept = 1 - frame.deletion, ratio = 2  # Q(j + 1) / Q(j)
    cdef double half_gap = 0, zero = 0.5, next_zero  # P(y | 0), scaled to 1 - P(y | 1)
    cdef double zeros, ones
    cdef float llr, size = -1, padding = max(arrivals.size, <float>0)
    cdef uint32_t pattern = 0, mask = (1 << arrivals.symbol_bits) - 1
    cdef int32_t at, count = frame.count
    cdef bint forward = arrivals.side == FORWARD, hard = arrivals.size >= 0
    for at in range(count + <int>AFTER - 1, -<int>BEFORE - 1, -1):
        llr = frame.llr[at if forward else count - 1 - at] if 0 <= at < count else padding
        if fabsf(llr) != size:
            size = fabsf(llr)
            half_gap = 0.5 - 1 / (1 + exp(min(<double>size, MAX_LLR)))
        next_zero, zero = zero, 0.5 + copysign(half_gap, llr)
        if doubles:
            zeros = doubled * ratio * zero * next_zero
            ones = doubled * ratio * (1 - zero) * (1 - next_zero)
            ratio = 2 / (1 - doubled + zeros + ones)
            prepend(arrivals.twice[0] + at, flushed(kept * ratio * zeros))
            prepend(arrivals.twice[1] + at, flushed(kept * ratio * ones))
        prepend(arrivals.once[0] + at, flushed(kept * ratio * (1 - doubled) * zero))
        prepend(arrivals.once[1] + at, flushed(kept * ratio * (1 - doubled) * (1 - zero)))
        pattern = (pattern << 1 | (llr < 0)) & mask
        arrivals.names[at] = pattern if hard else at + <int>BEFORE


cdef class Arrivals:
    def __init__(self, Code code, int side):
        self.side, self.symbol_bits = side, code.symbol_bits

    def __dealloc__(self):
        release(&self.memory)

    cdef int read(self, const Frame* frame) except -1 nogil:
        cdef double mean = (1 - frame.deletion) * (1 + frame.duplication)
        cdef size_t index
        for index in range(self.symbol_bits):
            self.moved[index + 1] = lround((index + 1) * mean)
            self.strides[index] = self.moved[index + 1] - self.moved[index]
        self.count, self.lost = frame.count, flushed(frame.deletion)
        self.deletion, self.doubles = frame.deletion, frame.duplication > 0
        self.size = -1 if self.doubles else common_size(frame)
        self.places = NARROW if self.size >= SURE and frame.deletion <= FEW else WIDE
        self.lay_out()
        if self.doubles:  # each call is compiled for its own case
            weigh(self, frame, True)
        else:
            weigh(self, frame, False)
        return 0

    cdef int lay_out(self) except -1 nogil:
        cdef size_t i, strands = 4 if self.doubles else 2, length = BEFORE + self.count + AFTER + 4
        reserve(&self.memory, length * (strands * sizeof(Strand) + sizeof(uint32_t)))
        cdef Strand* strand = <Strand*>self.memory.data
        for i in range(strands):
            if i < 2:
                self.once[i] = strand + <int>BEFORE
            else:
                self.twice[i - 2] = strand + <int>BEFORE
            strand += length
            memset(strand - 4, 0, 4 * sizeof(Strand))
        self.names = <uint32_t*>strand + <int>BEFORE
        return 0
