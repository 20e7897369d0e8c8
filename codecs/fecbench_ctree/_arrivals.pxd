from libc.stdint cimport int32_t, uint8_t, uint32_t

from fecbench_ctree._band cimport AnyBand, Strand, WideBand
from fecbench_ctree._memory cimport Block

cdef enum:
    OVERRUN = 8  # how far past the last received bit a path's mean position may be

# A frame that has lost or gained bits, without its side bits.
cdef struct Frame:
    const float* llr
    int32_t count
    double deletion, duplication


cdef class Arrivals:
    cdef int side
    cdef size_t symbol_bits
    cdef Block memory
    cdef int32_t count
    # The three branches of a sent bit. Two of them depend on its value, and on the position.
    cdef float lost
    cdef Strand* once[2]
    cdef Strand* twice[2]
    cdef bint doubles  # whether `twice` is there
    cdef int32_t places  # in a band
    # How far a band moves with each bit of a symbol, and has moved before it, to follow the mean.
    cdef uint8_t strides[16]
    cdef uint8_t moved[17]
    # Positions with the same name have the same branches for a symbol's length. If `size` is not
    # negative, so have those of other frames with that size of LLR and that `deletion`.
    cdef uint32_t* names
    cdef float size
    cdef double deletion

    cdef int read(self, const Frame* frame) except -1 nogil
    cdef int lay_out(self) except -1 nogil


cdef inline float least_mass() noexcept nogil:
    """Added to every mass, which thus never gets denormal, and slow."""
    return 1e-18


cdef inline AnyBand branch(
    Arrivals arrivals, AnyBand band, int32_t first, uint32_t bit, int stride
) noexcept nogil:
    cdef AnyBand after = band.scaled(arrivals.lost).shifted(stride).plus(least_mass())
    after = after + band.times(arrivals.once[bit] + first).shifted(stride - 1)
    if AnyBand is WideBand:
        if arrivals.doubles:
            after = after + band.times(arrivals.twice[bit] + first).shifted(stride - 2)
    return after


cdef inline AnyBand send_bit(
    Arrivals arrivals, AnyBand band, int32_t first, uint32_t word, size_t index
) noexcept nogil:
    """The band after one more bit of a word, at whose start place 0 was position `first`."""
    cdef uint32_t bit = word >> (arrivals.symbol_bits - 1 - index) & 1
    first += arrivals.moved[index]
    if AnyBand is WideBand:
        if arrivals.strides[index] == 2:
            return branch(arrivals, band, first, bit, 2)
    if arrivals.strides[index]:
        return branch(arrivals, band, first, bit, 1)
    return branch(arrivals, band, first, bit, 0)
