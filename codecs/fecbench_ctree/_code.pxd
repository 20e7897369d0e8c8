# The code as the kernels see it, and its state machine. With t the transition vector of
# payload x, R redundancy bits, m = 2^R - 1 and h = t & ~m:
#
#   sent symbol   y  = x << R | (s ^ t) & m      from the state before the step
#   forward       s' = rotr(s ^ h, R)
#   backward      s  = rotl(s', R) ^ h
#
# Both steps are a rotation and then an XOR, so one decoder serves both directions.

from libc.stdint cimport uint8_t, uint16_t, uint32_t, uint64_t
from libcpp.vector cimport vector

from fecbench_ctree._bits cimport rotate_right

cdef enum Ending:
    TAIL, SIDE, NONE

cdef enum:
    FORWARD, BACKWARD

# A step across one symbol in one direction.
cdef struct Move:
    const uint64_t* push  # by payload: rotr(h, R) forwards, h backwards
    uint32_t turn  # R forwards, 64 - R backwards
    uint32_t checked  # where the state has the R bits that the symbol shows
    uint32_t segment  # where a push has the lowest segment of h

# A way to split a symbol, with its table. A rate between whole payloads has several.
cdef struct Shape:
    uint32_t payload_bits, redundancy_bits, mask
    const uint16_t* check  # t & m
    const uint16_t* payload_of  # x, by the lowest segment of h
    Move moves[2]


cdef class Code:
    cdef readonly size_t k, n
    cdef size_t symbol_bits, message_symbols, length
    cdef Ending ending
    cdef bint linear
    cdef uint64_t initial_state, final_state
    cdef vector[Shape] shapes
    cdef vector[uint8_t] shape_at
    cdef vector[uint16_t] frozen_at  # payload bits that the tail never needs, and leaves at 0
    cdef vector[vector[uint16_t]] steering
    cdef vector[vector[uint64_t]] pushes  # what the shapes point into
    cdef vector[vector[uint16_t]] lookups

    cdef void fill_shape(self, size_t index, uint32_t payload_bits, list transitions)
    cdef void encode_frame(self, const uint8_t* bits, uint8_t* word) noexcept nogil
    cdef void write_message(self, const uint16_t* payloads, uint8_t* bits) noexcept nogil


cdef inline size_t symbol_after(size_t depth, size_t length, int side) noexcept nogil:
    """The symbol that comes next, this far from one end of the frame."""
    return depth if side == FORWARD else length - 1 - depth


cdef inline uint64_t step(const Move* move, uint64_t state, uint32_t x) noexcept nogil:
    return rotate_right(state, move.turn) ^ move.push[x]


cdef inline uint64_t advance(const Shape* shape, uint64_t state, uint32_t x) noexcept nogil:
    return step(&shape.moves[FORWARD], state, x)


cdef inline int payload_between(
    const Shape* shape, int side, uint64_t parent, uint64_t child
) noexcept nogil:
    """The payload that takes one state to the other, or -1 if none does."""
    cdef const Move* move = &shape.moves[side]
    cdef uint64_t push = rotate_right(parent, move.turn) ^ child
    cdef int x = shape.payload_of[push >> move.segment & ((1 << shape.payload_bits) - 1)]
    return x if move.push[x] == push else -1
