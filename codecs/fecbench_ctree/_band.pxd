# The distribution of a path's position in a frame with deletions and duplications.
#
# A path's position is the number of received bits that it has used. A band holds the probability
# mass of `width` consecutive positions, one in each cell. Each mass is summed over every pattern of
# deletions and duplications that ends at that position.
#
# A node stores a packed band, with one byte for each cell. It is scaled so that the masses add up
# to 1, and shifted so that their mean is in the centre cell. The first four bytes are replaced by a
# header: the mean position << 1 | whether the node's children are ranked by table.

from libc.stdint cimport int32_t, uint8_t, uint32_t
from libc.string cimport memcpy, memset


cdef extern from "band.hpp" namespace "fec::ctree" nogil:
    cdef struct InterleavedRow:
        float values[4]

    ctypedef int Sixteen "16"
    ctypedef int ThirtyTwo "32"

    cdef cppclass Band[Width]:
        Band operator+(Band)
        Band plus(float each)
        Band scaled(float each)
        Band times(const InterleavedRow* entry)
        Band shifted(int by)
        float at(int cell)
        float total()
        float moment()
        void to_bytes(uint8_t* bytes)
        void from_bytes(const uint8_t* bytes)

    const uint32_t PAYLOAD_MASK

    void prepend(InterleavedRow* entry, float value)
    float unpack_mass(uint8_t byte)
    uint32_t key_of(float mass, uint32_t payload)
    void weighted_sum_keys(
        const float** rows, const float* weights, size_t terms, size_t count, uint32_t* keys
    )
    uint32_t greatest_below(const uint32_t* keys, size_t count, int32_t limit)


cdef enum:
    NARROW = 16
    WIDE = 32

ctypedef Band[Sixteen] NarrowBand
ctypedef Band[ThirtyTwo] WideBand

ctypedef fused AnyBand:
    NarrowBand
    WideBand


cdef inline int32_t centre(int32_t width) noexcept nogil:
    return width // 2 + 1


cdef inline int32_t header_of(const uint8_t* packed_band) noexcept nogil:
    cdef int32_t header
    memcpy(&header, packed_band, sizeof(header))
    return header


cdef inline void pack_band(
    uint8_t* packed_band, AnyBand band, int32_t first, bint tabled
) noexcept nogil:
    """Pack a band whose cell 0 is at position `first`."""
    cdef uint8_t padded[3 * WIDE]
    cdef int32_t width = sizeof(band) // sizeof(float)
    cdef float scale = 1 / band.total()
    cdef int32_t mean = <int32_t>(band.moment() * scale + <float>0.5)
    cdef int32_t header = 2 * (first + mean) + tabled
    memset(padded, 0, 3 * width)
    band.scaled(scale).to_bytes(&padded[width])
    memcpy(packed_band, &padded[width + mean - centre(width)], width)
    memcpy(packed_band, &header, sizeof(header))
