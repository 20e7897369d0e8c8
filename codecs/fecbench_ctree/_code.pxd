# The native form of the code, and its state machine (Duda and Korus, 2012).
#
# Let s be the state, t the transition vector of payload x, and R the number of redundancy bits.
# With m = 2^R - 1 and h = t & ~m:
#
#   sent symbol   y  = x << R | (s ^ t) & m      from the state before the step
#   forward       s' = rotr(s ^ h, R)
#   backward      s  = rotl(s', R) ^ h
#
# Both updates can be written as a rotation and then an XOR, so one decoder serves both directions.

from libc.stdint cimport uint8_t, uint16_t, uint32_t, uint64_t
from libcpp.vector cimport vector

from fecbench_ctree._bits cimport rotate_right

cdef enum Ending:
    TAIL, SIDE, NONE

cdef enum:
    FORWARD, BACKWARD

# The state update across one symbol in one direction: s' = rotr(s, rotation) ^ state_xor[x].
cdef struct StateUpdate:
    const uint64_t* state_xor  # for each payload: rotr(h, R) forwards, h backwards
    uint32_t rotation  # R forwards, 64 - R backwards
    uint32_t check_shift  # the offset in the state of the R bits that enter the redundancy
    uint32_t segment_shift  # the offset in `state_xor` of the lowest segment of h

# A split of a symbol into payload and redundancy, with its tables. A code has several formats if
# rate * symbol_bits is not an integer, or if it has several variants of a table.
cdef struct SymbolFormat:
    uint32_t payload_bits, redundancy_bits, mask
    const uint16_t* check  # t & m
    const uint16_t* payload_of  # x, indexed by the lowest segment of h
    StateUpdate updates[2]


cdef class Code:
    cdef readonly size_t k, n
    cdef size_t symbol_bits, message_symbols, length
    cdef Ending ending
    cdef bint linear
    cdef uint64_t initial_state, final_state
    cdef vector[SymbolFormat] formats
    cdef vector[uint8_t] format_at
    # Payload bits that are always 0, as the tail does not need them.
    cdef vector[uint16_t] frozen_at
    cdef vector[vector[uint16_t]] termination
    cdef vector[vector[uint64_t]] state_xors  # this and `lookups` own the tables of `formats`
    cdef vector[vector[uint16_t]] lookups

    cdef void fill_format(self, size_t index, uint32_t payload_bits, list transitions)
    cdef void encode_frame(self, const uint8_t* bits, uint8_t* word) noexcept nogil
    cdef void write_message(self, const uint16_t* payloads, uint8_t* bits) noexcept nogil


cdef inline size_t symbol_after(size_t depth, size_t length, int direction) noexcept nogil:
    """Return the index of the symbol that follows a node at this depth."""
    return depth if direction == FORWARD else length - 1 - depth


cdef inline uint64_t step(const StateUpdate* update, uint64_t state, uint32_t x) noexcept nogil:
    return rotate_right(state, update.rotation) ^ update.state_xor[x]


cdef inline uint64_t advance(const SymbolFormat* fmt, uint64_t state, uint32_t x) noexcept nogil:
    return step(&fmt.updates[FORWARD], state, x)


cdef inline int payload_between(
    const SymbolFormat* fmt, int direction, uint64_t parent, uint64_t child
) noexcept nogil:
    """Return the payload that leads from state `parent` to state `child`, or -1 if none does."""
    cdef const StateUpdate* update = &fmt.updates[direction]
    cdef uint64_t state_xor = rotate_right(parent, update.rotation) ^ child
    cdef int x = fmt.payload_of[state_xor >> update.segment_shift & ((1 << fmt.payload_bits) - 1)]
    return x if update.state_xor[x] == state_xor else -1
