# Where in the received bits a path may stand. A position is how many of them the path has used, and
# a band has the probability of some consecutive ones, each summed over every way to get there.
#
# A node stores its band as a spread: a byte for each place, scaled so that the masses add up to 1,
# and moved so that their mean is at the centre. In place of the first four is the head: the mean
# position << 1 | whether the node's children are ranked by table.

from libc.stdint cimport int32_t, uint8_t, uint32_t
from libc.string cimport memcpy, memset


cdef extern from "band.hpp" namespace "fec::ctree" nogil:
    cdef struct Strand:
        float values[4]

    ctypedef int Sixteen "16"
    ctypedef int ThirtyTwo "32"

    cdef cppclass Band[Places]:
        Band operator+(Band)
        Band plus(float each)
        Band scaled(float each)
        Band times(const Strand* entry)
        Band shifted(int by)
        float at(int place)
        float total()
        float moment()
        void to_bytes(uint8_t* bytes)
        void from_bytes(const uint8_t* bytes)

    const uint32_t PAYLOAD_MASK

    void prepend(Strand* entry, float value)
    float mass_in(uint8_t byte)
    uint32_t key_of(float mass, uint32_t payload)
    void mix(const float** rows, const float* shares, size_t terms, size_t count, uint32_t* keys)
    uint32_t greatest_below(const uint32_t* keys, size_t count, int32_t limit)


cdef enum:
    NARROW = 16
    WIDE = 32

ctypedef Band[Sixteen] NarrowBand
ctypedef Band[ThirtyTwo] WideBand

ctypedef fused AnyBand:
    NarrowBand
    WideBand


cdef inline int32_t centre(int32_t places) noexcept nogil:
    return places // 2 + 1


cdef inline int32_t head_of(const uint8_t* spread) noexcept nogil:
    cdef int32_t head
    memcpy(&head, spread, sizeof(head))
    return head


cdef inline void keep(uint8_t* spread, AnyBand band, int32_t first, bint tabled) noexcept nogil:
    """Store a band whose place 0 is position `first`."""
    cdef uint8_t padded[3 * WIDE]
    cdef int32_t places = sizeof(band) // sizeof(float)
    cdef float scale = 1 / band.total()
    cdef int32_t mean = <int32_t>(band.moment() * scale + <float>0.5)
    cdef int32_t head = 2 * (first + mean) + tabled
    memset(padded, 0, 3 * places)
    band.scaled(scale).to_bytes(&padded[places])
    memcpy(spread, &padded[places + mean - centre(places)], places)
    memcpy(spread, &head, sizeof(head))
