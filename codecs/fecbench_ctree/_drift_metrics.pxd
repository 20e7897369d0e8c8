# Declarations for _drift_metrics.pyx, and the recursion that advances a band by one sent bit.

from libc.stdint cimport int32_t, uint8_t, uint32_t

from fecbench_ctree._band cimport AnyBand, InterleavedRow, WideBand
from fecbench_ctree._memory cimport Block

cdef enum:
    MAX_OVERRUN = 8  # how far past the last received bit a path's mean position may be

# A frame with deletions or duplications, without its side bits.
cdef struct UnalignedFrame:
    const float* llr
    int32_t count
    double deletion, duplication


cdef class DriftBranchMetrics:
    cdef int direction
    cdef size_t symbol_bits
    cdef Block memory
    cdef int32_t count
    # The three branches of a sent bit. `once` and `twice` are indexed by the bit's value, and then
    # by the position.
    cdef float deleted
    cdef InterleavedRow* once[2]
    cdef InterleavedRow* twice[2]
    cdef bint has_duplication  # whether `twice` is valid
    cdef int32_t width  # cells in a band
    # A band follows the mean position. It moves by `strides[i]` at bit i of a symbol, and has moved
    # by `moved[i]` before that bit.
    cdef uint8_t strides[16]
    cdef uint8_t moved[17]
    # Positions with the same table id have the same branch metrics for the length of a symbol.
    # `magnitude` is the common |LLR| of the frame, or -1. If it is not -1, the ids also hold for
    # other frames with the same `magnitude` and `deletion`.
    cdef uint32_t* table_ids
    cdef float magnitude
    cdef double deletion

    cdef int read(self, const UnalignedFrame* frame) except -1 nogil
    cdef int allocate(self) except -1 nogil


cdef inline float mass_floor() noexcept nogil:
    """Return a constant that is added to every mass, because denormal numbers are slow."""
    return 1e-18


cdef inline AnyBand branch(
    DriftBranchMetrics branches, AnyBand band, int32_t first, uint32_t bit, int stride
) noexcept nogil:
    """Return the band after one sent bit, moved forward by `stride` positions."""
    cdef AnyBand after = band.scaled(branches.deleted).shifted(stride).plus(mass_floor())
    after = after + band.times(branches.once[bit] + first).shifted(stride - 1)
    if AnyBand is WideBand:
        if branches.has_duplication:
            after = after + band.times(branches.twice[bit] + first).shifted(stride - 2)
    return after


cdef inline AnyBand send_bit(
    DriftBranchMetrics branches, AnyBand band, int32_t first, uint32_t word, size_t index
) noexcept nogil:
    """Return the band after bit `index` of a word.

    `first` is the position of cell 0 at the start of the word.
    """
    cdef uint32_t bit = word >> (branches.symbol_bits - 1 - index) & 1
    first += branches.moved[index]
    if AnyBand is WideBand:
        if branches.strides[index] == 2:
            return branch(branches, band, first, bit, 2)
    if branches.strides[index]:
        return branch(branches, band, first, bit, 1)
    return branch(branches, band, first, bit, 0)
