# Bit operations on machine words, and conversion between words and arrays of bits.

from libc.stdint cimport uint8_t, uint32_t, uint64_t


cdef extern from * nogil:
    """
    // Arrays hold one bit in each byte, most significant first. A multiplication converts eight
    // at once, so these functions access up to 16 bytes ahead, but never past `end`.
    inline uint32_t read_eight(const uint8_t* bits) {
        uint64_t eight;
        __builtin_memcpy(&eight, bits, 8);
        return eight * 0x8040201008040201u >> 56;
    }
    inline void write_eight(uint8_t* bits, uint8_t value) {
        uint64_t eight = value * 0x8040201008040201u >> 7 & 0x0101010101010101u;
        __builtin_memcpy(bits, &eight, 8);
    }
    inline uint32_t read_bits(const uint8_t* bits, size_t count, const uint8_t* end) {
        uint32_t value = 0;
        if (end - bits < 16) {
            for (size_t i = 0; i < count; i++) value = value << 1 | bits[i];
            return value;
        }
        value = read_eight(bits) << 8;
        if (count > 8) value |= read_eight(bits + 8);
        return value >> (16 - count);
    }
    inline void write_bits(uint8_t* bits, uint32_t value, size_t count, const uint8_t* end) {
        if (end - bits < 16) {
            for (size_t i = 0; i < count; i++) bits[i] = value >> (count - 1 - i) & 1;
            return;
        }
        value <<= 16 - count;
        write_eight(bits, value >> 8);
        if (count > 8) write_eight(bits + 8, value);
    }
    """
    uint32_t read_bits(const uint8_t* bits, size_t count, const uint8_t* end) noexcept
    void write_bits(uint8_t* bits, uint32_t value, size_t count, const uint8_t* end) noexcept
    void write_eight(uint8_t* bits, uint8_t value) noexcept
    int leading_zeros "__builtin_clzll"(uint64_t) noexcept
    int trailing_zeros "__builtin_ctzll"(uint64_t) noexcept
    int parity "__builtin_parityll"(uint64_t) noexcept
    int popcount "__builtin_popcountll"(uint64_t) noexcept
    void prefetch "__builtin_prefetch"(const void*) noexcept


cdef inline uint64_t rotate_right(uint64_t state, uint32_t bits) noexcept nogil:
    return state >> (bits & 63) | state << (-bits & 63)


cdef inline uint64_t rotate_left(uint64_t state, uint32_t bits) noexcept nogil:
    return state << (bits & 63) | state >> (-bits & 63)
