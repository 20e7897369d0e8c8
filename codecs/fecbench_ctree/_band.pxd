# Where in the received bits a path may stand. A position is how many of them the path has used, and
# a band has the probability of sixteen consecutive ones, each summed over every way to get there.

from libc.stdint cimport int32_t, uint8_t, uint32_t
from libc.string cimport memcpy, memset


cdef extern from "band.hpp" namespace "fec::ctree" nogil:
    cdef cppclass Band:
        Band operator+(Band)
        Band operator*(Band)
        float at(int place)

    cdef struct Strand:
        float values[4]

    const uint32_t PAYLOAD_MASK

    Band flat(float mass)
    Band places()
    Band shifted(Band band, int by)
    float total(Band band)
    void prepend(Strand* entry, float value)
    Band band_at(const Strand* entry)
    void to_bytes(Band band, uint8_t* bytes)
    Band from_bytes(const void* bytes)
    uint32_t key_of(float mass, uint32_t payload)
    void mix(const float** rows, const float* shares, size_t terms, size_t count, uint32_t* keys)
    uint32_t greatest_below(const uint32_t* keys, size_t count, int32_t limit)


cdef enum:
    PLACES = 16
    KEPT = 12  # places that a node stores: the last ones of a band
    CENTRE = 9  # the place of the mean position

# The band of a node, in 16 bytes. Its masses add up to 1.
cdef struct Spread:
    int32_t head  # the mean position << 1 | whether the node's children are ranked by table
    uint8_t masses[KEPT]


cdef inline int32_t centre_of(const Spread* spread) noexcept nogil:
    return spread.head >> 1


cdef inline void keep(Spread* spread, Band band, int32_t first, bint tabled) noexcept nogil:
    """Store the places around the mean of a band, whose place 0 is position `first`."""
    cdef uint8_t padded[3 * PLACES]
    cdef float scale = 1 / total(band)
    cdef int32_t mean = <int32_t>(total(band * places()) * scale + <float>0.5)
    memset(padded, 0, sizeof(padded))
    to_bytes(band * flat(scale), &padded[PLACES])
    memcpy(spread, &padded[PLACES + mean - CENTRE], sizeof(Spread))
    spread.head = 2 * (first + mean) + tabled
