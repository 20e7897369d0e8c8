# The code as the kernels see it, and its state machine. With t the transition vector of
# payload x, R redundancy bits, m = 2^R - 1 and h = t & ~m:
#
#   sent symbol   y  = x << R | (s ^ t) & m      from the state before the step
#   forward       s' = rotr(s ^ h, R)
#   backward      s  = rotl(s', R) ^ h

from libc.stdint cimport uint8_t, uint32_t, uint64_t
from libcpp.vector cimport vector

from fecbench_ctree._bits cimport rotate_left, rotate_right

cdef enum:
    MAX_PAYLOADS = 128  # 2^7, at rate 7/8
    MAX_SYMBOLS = 512  # 2^9, at rate 1/3
    MAX_SHAPES = 6  # two sizes of payload in three variants, between rates 1/4 and 1/3

cdef enum Ending:
    TAIL, SIDE, NONE

# A way to split a symbol, with its table. A rate between whole payloads has several.
cdef struct Shape:
    uint32_t payload_bits, redundancy_bits, mask
    uint64_t push[MAX_PAYLOADS]  # h
    uint8_t check[MAX_PAYLOADS]  # t & m
    uint8_t payload_of[MAX_PAYLOADS]  # x, by the lowest segment of h


cdef class Code:
    cdef readonly size_t k, n
    cdef size_t symbol_bits, message_symbols, length, shape_count
    cdef Ending ending
    cdef bint linear
    cdef uint64_t initial_state, final_state
    cdef Shape shapes[MAX_SHAPES]  # the smallest payload first
    cdef vector[uint8_t] shape_at
    cdef vector[uint8_t] frozen_at  # payload bits that the tail never needs, and leaves at 0
    cdef vector[vector[uint8_t]] steering

    cdef void encode_frame(self, const uint8_t* bits, uint8_t* word) noexcept nogil
    cdef void write_message(self, const uint8_t* payloads, uint8_t* bits) noexcept nogil


cdef inline uint64_t advance(const Shape* shape, uint64_t state, uint32_t x) noexcept nogil:
    return rotate_right(state ^ shape.push[x], shape.redundancy_bits)


cdef inline uint64_t retreat(const Shape* shape, uint64_t state, uint32_t x) noexcept nogil:
    return rotate_left(state, shape.redundancy_bits) ^ shape.push[x]


cdef inline int payload_between(const Shape* shape, uint64_t before, uint64_t after) noexcept nogil:
    """The payload that takes one state to the other, or -1 if none does."""
    cdef uint64_t push = rotate_left(after, shape.redundancy_bits) ^ before
    cdef int x = shape.payload_of[push >> shape.redundancy_bits & ((1 << shape.payload_bits) - 1)]
    return x if shape.push[x] == push else -1
