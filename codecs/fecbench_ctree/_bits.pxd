# Operations on the bits of a word.

from libc.stdint cimport uint8_t, uint16_t, uint32_t, uint64_t


cdef extern from * nogil:
    """
    // Bits travel one to a byte, most significant first. A multiplication moves eight at once.
    inline uint32_t read_bits(const uint8_t* bits, size_t count) {
        uint64_t eight;
        uint32_t value = 0;
        if (count >= 8) {
            __builtin_memcpy(&eight, bits, 8);
            value = eight * 0x8040201008040201u >> 56;
        }
        for (size_t i = count & 8; i < count; i++) value = value << 1 | bits[i];
        return value;
    }
    inline void write_eight(uint8_t* bits, uint8_t value) {
        uint64_t eight = value * 0x8040201008040201u >> 7 & 0x0101010101010101u;
        __builtin_memcpy(bits, &eight, 8);
    }
    """
    uint16_t read_bits(const uint8_t* bits, size_t count) noexcept  # at most 15
    void write_eight(uint8_t* bits, uint8_t value) noexcept
    int leading_zeros "__builtin_clzll"(uint64_t) noexcept
    int trailing_zeros "__builtin_ctzll"(uint64_t) noexcept
    int parity "__builtin_parityll"(uint64_t) noexcept
    int popcount "__builtin_popcountll"(uint64_t) noexcept


cdef inline uint64_t rotate_right(uint64_t state, uint32_t bits) noexcept nogil:
    return state >> bits | state << (64 - bits)


cdef inline uint64_t rotate_left(uint64_t state, uint32_t bits) noexcept nogil:
    return state << bits | state >> (64 - bits)
