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

from fecbench_ctree._band cimport PLACES, prepend
from fecbench_ctree._code cimport FORWARD, Code
from fecbench_ctree._memory cimport release, reserve

cdef enum:
    # Made-up zeros lie before and after the frame, so that no band needs its bounds checked.
    BEFORE = PLACES
    AFTER = OVERRUN + 4 * PLACES

cdef double MAX_LLR = 22  # 32 bits, as in the other searches
cdef double MAX_DUPLICATION = 1 - 1e-6  # or Q could be 0
cdef double NEGLIGIBLE = 1e-15


cdef inline float flushed(double weight) noexcept nogil:
    return weight if weight > NEGLIGIBLE else 0


cdef inline float common_size(const Frame* frame) noexcept nogil:
    """The size of every LLR, or -1 if they differ."""
    cdef float size = fabsf(frame.llr[0]) if frame.count else 0
    cdef int32_t at, others = 0
    for at in range(frame.count):
        others += fabsf(frame.llr[at]) != size
    return -1 if others else size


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
        self.lay_out()
        self.weigh(frame)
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

    cdef void weigh(self, const Frame* frame) noexcept nogil:
        cdef double kept = 1 - frame.deletion, doubled = min(frame.duplication, MAX_DUPLICATION)
        cdef double ratio = 2  # Q(j + 1) / Q(j)
        cdef double half_gap = 0, zero = 0.5, next_zero  # P(y | 0), scaled to 1 - P(y | 1)
        cdef double once[2]
        cdef double twice[2]
        cdef float llr, size = -1, most = 0, padding = fabsf(frame.llr[0]) if frame.count else 0
        cdef uint32_t bit, pattern = 0, mask = (1 << self.symbol_bits) - 1
        cdef int32_t at
        twice[0] = twice[1] = 0
        for at in range(frame.count + <int>AFTER - 1, -<int>BEFORE - 1, -1):
            llr = padding
            if 0 <= at < frame.count:
                llr = frame.llr[at if self.side == FORWARD else frame.count - 1 - at]
            if fabsf(llr) != size:
                size = fabsf(llr)
                half_gap = 0.5 - 1 / (1 + exp(min(<double>size, MAX_LLR)))
            next_zero, zero = zero, 0.5 + copysign(half_gap, llr)
            once[0], once[1] = (1 - doubled) * zero, (1 - doubled) * (1 - zero)
            if self.doubles:
                twice[0] = doubled * ratio * zero * next_zero
                twice[1] = doubled * ratio * (1 - zero) * (1 - next_zero)
                ratio = 2 / (1 - doubled + twice[0] + twice[1])
            for bit in range(2):
                prepend(self.once[bit] + at, flushed(kept * ratio * once[bit]))
                if self.doubles:
                    prepend(self.twice[bit] + at, flushed(kept * ratio * twice[bit]))
                most = max(most, <float>(ratio * (once[bit] + twice[bit])))
            pattern = (pattern << 1 | (llr < 0)) & mask
            self.names[at] = pattern if self.size >= 0 else at + <int>BEFORE
        self.most = self.lost + kept * most
