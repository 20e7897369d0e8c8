"""The code's tables, and its encoder."""

from fecbench_ctree._bits cimport read_bits, write_eight
from fecbench_kernel cimport bits_of, new_array

import numpy as np

cdef enum:
    MAX_TAIL = 64


cdef void fill_shape(Shape* shape, int payload_bits, int redundancy_bits, list transitions):
    cdef uint64_t vector
    cdef uint32_t x
    shape.payload_bits, shape.redundancy_bits = payload_bits, redundancy_bits
    shape.mask = (1 << redundancy_bits) - 1
    for x, vector in enumerate(transitions):
        shape.check[x] = vector & shape.mask
        shape.push[x] = vector ^ shape.check[x]
        shape.payload_of[vector >> redundancy_bits & ((1 << payload_bits) - 1)] = x


cdef inline uint64_t send(
    const Shape* shape, uint64_t state, uint32_t x, uint8_t* bits
) noexcept nogil:
    """Write one symbol, and return the next state."""
    cdef uint32_t symbol = x << shape.redundancy_bits | (state ^ shape.check[x]) & shape.mask
    cdef uint32_t extra = shape.payload_bits + shape.redundancy_bits - 8
    bits[0] = symbol >> 8
    write_eight(bits + extra, symbol)
    return advance(shape, state, x)


cdef class Code:
    def __init__(self, design):
        shapes = sorted(design.transitions)
        payloads = [shape.payload for shape in design.shapes]
        tail = len(payloads) - design.symbols
        fits = max(shapes).payload <= 7 and len(shapes) <= MAX_SHAPES and tail <= MAX_TAIL
        if design.symbol_bits not in (8, 9) or not fits:
            raise ValueError("the design does not fit the kernels' tables")
        self.symbol_bits = design.symbol_bits
        self.message_symbols, self.length = design.symbols, len(payloads)
        self.ending = {"tail": TAIL, "side": SIDE, "none": NONE}[design.ending]
        self.linear = design.linear
        self.initial_state, self.final_state = design.initial_state, design.final_state
        self.k = sum(payloads[:design.symbols])
        self.n = self.length * self.symbol_bits + (64 if self.ending == SIDE else 0)
        self.shape_count = len(shapes)
        for index, shape in enumerate(shapes):
            size, table = shape.payload, design.transitions[shape]
            fill_shape(&self.shapes[index], size, self.symbol_bits - size, table)
        self.shape_at = [shapes.index(shape) for shape in design.shapes]
        self.steering = design.steering
        used = np.bitwise_or.reduce(design.steering).tolist() if tail else []
        self.frozen_at = [0] * design.symbols + [
            ~bits % (1 << size) for bits, size in zip(used, payloads[design.symbols:])
        ]

    def encode(self, messages):
        cdef size_t frame, frames = len(messages)
        cdef const uint8_t* bits = bits_of(messages, self.k)
        cdef uint8_t* words = NULL
        result = new_array(&words, "uint8", (frames, self.n))
        with nogil:
            for frame in range(frames):
                self.encode_frame(bits + frame * self.k, words + frame * self.n)
        return result

    cdef void encode_frame(self, const uint8_t* bits, uint8_t* word) noexcept nogil:
        cdef uint64_t state = self.initial_state, miss
        cdef const uint8_t* end = bits + self.k
        cdef const Shape* shape
        cdef uint8_t tail[MAX_TAIL]
        cdef uint32_t x
        cdef size_t at, bit, first = self.message_symbols
        for at in range(first):
            shape = &self.shapes[self.shape_at[at]]
            if bits + 8 <= end:
                x = read_bits(bits, 8) >> (8 - shape.payload_bits)
            else:
                x = read_bits(bits, shape.payload_bits)
            state = send(shape, state, x, word + at * self.symbol_bits)
            bits += shape.payload_bits

        if self.ending == SIDE:
            for bit in range(64):
                word[self.n - 1 - bit] = state >> bit & 1
        elif self.ending == TAIL:
            # The code is linear: see where an all-zero tail would end, and steer the miss away.
            miss = state
            for at in range(first, self.length):
                miss = advance(&self.shapes[self.shape_at[at]], miss, 0)
                tail[at - first] = 0
            miss ^= self.final_state
            for bit in range(64):
                for at in range(self.length - first):
                    tail[at] ^= self.steering[bit][at] * (miss >> bit & 1)
            for at in range(first, self.length):
                shape = &self.shapes[self.shape_at[at]]
                state = send(shape, state, tail[at - first], word + at * self.symbol_bits)

    cdef void write_message(self, const uint8_t* payloads, uint8_t* bits) noexcept nogil:
        cdef const uint8_t* end = bits + self.k
        cdef const uint8_t* shape_at = self.shape_at.data()
        cdef size_t at, bit, size
        for at in range(self.message_symbols):
            size = self.shapes[shape_at[at]].payload_bits
            if bits + 8 <= end:
                write_eight(bits, payloads[at] << (8 - size))
            else:
                for bit in range(size):
                    bits[bit] = payloads[at] >> (size - 1 - bit) & 1
            bits += size
