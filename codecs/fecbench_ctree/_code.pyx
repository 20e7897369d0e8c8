"""The code's tables, and its encoder."""

from fecbench_ctree._bits cimport read_bits, write_bits, write_eight
from fecbench_kernel cimport bits_of, new_array

import numpy as np

cdef enum:
    MAX_TAIL = 256


cdef inline uint64_t send(
    const Shape* shape, uint64_t state, uint32_t x, uint8_t* bits, const uint8_t* end
) noexcept nogil:
    """Write one symbol, and return the next state."""
    cdef uint32_t symbol = x << shape.redundancy_bits | (state ^ shape.check[x]) & shape.mask
    state = advance(shape, state, x)
    write_bits(bits, symbol, shape.payload_bits + shape.redundancy_bits, end)
    return state


cdef class Code:
    def __init__(self, design):
        shapes = {shape: index for index, shape in enumerate(design.transitions)}
        payloads = [shape.payload for shape in design.shapes]
        tail = len(payloads) - design.symbols
        if not max(shapes).payload < design.symbol_bits <= 16 or tail > MAX_TAIL:
            raise ValueError("the design does not fit the kernels' tables")
        self.symbol_bits = design.symbol_bits
        self.message_symbols, self.length = design.symbols, len(payloads)
        self.ending = {"tail": TAIL, "side": SIDE, "none": NONE}[design.ending]
        self.linear = design.linear
        self.initial_state, self.final_state = design.initial_state, design.final_state
        self.k = sum(payloads[:design.symbols])
        self.n = self.length * self.symbol_bits + (64 if self.ending == SIDE else 0)
        self.shapes.resize(len(shapes))
        self.pushes.resize(len(shapes))
        self.lookups.resize(len(shapes))
        for shape, index in shapes.items():
            self.fill_shape(index, shape.payload, design.transitions[shape])
        self.shape_at = [shapes[shape] for shape in design.shapes]
        self.steering = design.steering
        used = np.bitwise_or.reduce(design.steering).tolist() if tail else []
        self.frozen_at = [0] * design.symbols + [
            ~bits % (1 << size) for bits, size in zip(used, payloads[design.symbols:])
        ]

    cdef void fill_shape(self, size_t index, uint32_t payload_bits, list transitions):
        cdef uint32_t x, count = 1 << payload_bits, turn = self.symbol_bits - payload_bits
        cdef uint64_t vector
        self.pushes[index].resize(2 * count)
        self.lookups[index].resize(2 * count)
        cdef uint64_t* ahead = self.pushes[index].data()
        cdef uint64_t* back = ahead + count
        cdef uint16_t* check = self.lookups[index].data()
        cdef uint16_t* payload_of = check + count
        for x in range(count):
            vector = transitions[x]
            ahead[x] = vector >> turn
            back[x] = ahead[x] << turn
            check[x] = vector ^ back[x]
            payload_of[ahead[x] & (count - 1)] = x
        cdef Shape* shape = &self.shapes[index]
        shape.payload_bits, shape.redundancy_bits, shape.mask = payload_bits, turn, (1 << turn) - 1
        shape.check, shape.payload_of = check, payload_of
        shape.moves[FORWARD] = Move(push=ahead, turn=turn, checked=0, segment=0)
        shape.moves[BACKWARD] = Move(push=back, turn=64 - turn, checked=64 - turn, segment=turn)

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
        cdef const uint8_t* bits_end = bits + self.k
        cdef uint8_t* end = word + self.n
        cdef const Shape* shapes = self.shapes.data()
        cdef const uint8_t* shape_at = self.shape_at.data()
        cdef const Shape* shape
        cdef uint16_t tail[MAX_TAIL]
        cdef uint32_t x
        cdef size_t at, bit, first = self.message_symbols, size = self.symbol_bits
        for at in range(first):
            shape = &shapes[shape_at[at]]
            x = read_bits(bits, shape.payload_bits, bits_end)
            bits += shape.payload_bits
            state = send(shape, state, x, word + at * size, end)

        if self.ending == SIDE:
            for bit in range(64):
                word[self.n - 1 - bit] = state >> bit & 1
        elif self.ending == TAIL:
            # The code is linear: see where an all-zero tail would end, and steer the miss away.
            miss = state
            for at in range(first, self.length):
                miss = advance(&shapes[shape_at[at]], miss, 0)
                tail[at - first] = 0
            miss ^= self.final_state
            for bit in range(64):
                for at in range(self.length - first):
                    tail[at] ^= self.steering[bit][at] * (miss >> bit & 1)
            for at in range(first, self.length):
                state = send(&shapes[shape_at[at]], state, tail[at - first], word + at * size, end)

    cdef void write_message(self, const uint16_t* payloads, uint8_t* bits) noexcept nogil:
        cdef const uint8_t* end = bits + self.k
        cdef const Shape* shapes = self.shapes.data()
        cdef const uint8_t* shape_at = self.shape_at.data()
        cdef size_t at, size = shapes[0].payload_bits, done = 0
        if self.shapes.size() == 1 and size <= 8 and self.message_symbols > 8:
            done = self.message_symbols - 8  # these have room to spill into
            for at in range(done):
                write_eight(bits, payloads[at] << (8 - size))
                bits += size
        for at in range(done, self.message_symbols):
            size = shapes[shape_at[at]].payload_bits
            write_bits(bits, payloads[at], size, end)
            bits += size
