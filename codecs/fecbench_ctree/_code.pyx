"""The native tables of a correction-tree code, and its encoder."""

from fecbench_ctree._bits cimport read_bits, write_bits, write_eight
from fecbench_kernel cimport bits_of, new_array

import numpy as np

cdef enum:
    MAX_TAIL = 256


cdef inline uint64_t send(
    const SymbolFormat* fmt, uint64_t state, uint32_t x, uint8_t* bits, const uint8_t* end
) noexcept nogil:
    """Write one symbol, and return the next state."""
    cdef uint32_t symbol = x << fmt.redundancy_bits | (state ^ fmt.check[x]) & fmt.mask
    state = advance(fmt, state, x)
    write_bits(bits, symbol, fmt.payload_bits + fmt.redundancy_bits, end)
    return state


cdef class Code:
    """The tables of a `Design`, laid out for the encoder and the decoders."""

    def __init__(self, design):
        formats = {fmt: index for index, fmt in enumerate(design.transitions)}
        payloads = [fmt.payload for fmt in design.formats]
        tail = len(payloads) - design.symbols
        if not max(formats).payload < design.symbol_bits <= 16 or tail > MAX_TAIL:
            raise ValueError("the design does not fit the kernels' tables")
        self.symbol_bits = design.symbol_bits
        self.message_symbols, self.length = design.symbols, len(payloads)
        self.ending = {"tail": TAIL, "side": SIDE, "none": NONE}[design.ending]
        self.linear = design.linear
        self.initial_state, self.final_state = design.initial_state, design.final_state
        self.k = sum(payloads[:design.symbols])
        self.n = self.length * self.symbol_bits + (64 if self.ending == SIDE else 0)
        self.formats.resize(len(formats))
        self.state_xors.resize(len(formats))
        self.lookups.resize(len(formats))
        for fmt, index in formats.items():
            self.fill_format(index, fmt.payload, design.transitions[fmt])
        self.format_at = [formats[fmt] for fmt in design.formats]
        self.termination = design.termination
        used = np.bitwise_or.reduce(design.termination).tolist() if tail else []
        self.frozen_at = [0] * design.symbols + [
            ~bits % (1 << size) for bits, size in zip(used, payloads[design.symbols:])
        ]

    cdef void fill_format(self, size_t index, uint32_t payload_bits, list transitions):
        cdef uint32_t x, count = 1 << payload_bits, rotation = self.symbol_bits - payload_bits
        cdef uint64_t vector
        self.state_xors[index].resize(2 * count)
        self.lookups[index].resize(2 * count)
        cdef uint64_t* forward = self.state_xors[index].data()
        cdef uint64_t* backward = forward + count
        cdef uint16_t* check = self.lookups[index].data()
        cdef uint16_t* payload_of = check + count
        for x in range(count):
            vector = transitions[x]
            forward[x] = vector >> rotation
            backward[x] = forward[x] << rotation
            check[x] = vector ^ backward[x]
            payload_of[forward[x] & (count - 1)] = x
        cdef SymbolFormat* fmt = &self.formats[index]
        fmt.payload_bits, fmt.redundancy_bits = payload_bits, rotation
        fmt.mask = (1 << rotation) - 1
        fmt.check, fmt.payload_of = check, payload_of
        fmt.updates[FORWARD] = StateUpdate(
            state_xor=forward, rotation=rotation, check_shift=0, segment_shift=0
        )
        fmt.updates[BACKWARD] = StateUpdate(
            state_xor=backward,
            rotation=64 - rotation,
            check_shift=64 - rotation,
            segment_shift=rotation,
        )

    def encode(self, messages):
        """Return the codewords, shape (frames, n), of messages of shape (frames, k)."""
        cdef size_t frame, frames = len(messages)
        cdef const uint8_t* bits = bits_of(messages, self.k)
        cdef uint8_t* words = NULL
        result = new_array(&words, "uint8", (frames, self.n))
        with nogil:
            for frame in range(frames):
                self.encode_frame(bits + frame * self.k, words + frame * self.n)
        return result

    cdef void encode_frame(self, const uint8_t* bits, uint8_t* word) noexcept nogil:
        cdef uint64_t state = self.initial_state, residual
        cdef const uint8_t* bits_end = bits + self.k
        cdef uint8_t* end = word + self.n
        cdef const SymbolFormat* formats = self.formats.data()
        cdef const uint8_t* format_at = self.format_at.data()
        cdef const SymbolFormat* fmt
        cdef uint16_t tail[MAX_TAIL]
        cdef uint32_t x
        cdef size_t at, bit, first = self.message_symbols, size = self.symbol_bits
        for at in range(first):
            fmt = &formats[format_at[at]]
            x = read_bits(bits, fmt.payload_bits, bits_end)
            bits += fmt.payload_bits
            state = send(fmt, state, x, word + at * size, end)

        if self.ending == SIDE:
            for bit in range(64):
                word[self.n - 1 - bit] = state >> bit & 1
        elif self.ending == TAIL:
            # Terminate the frame. The code is linear, so find the state in which an all-zero tail
            # would end, and add the tail payloads that cancel each bit of its difference from the
            # final state.
            residual = state
            for at in range(first, self.length):
                residual = advance(&formats[format_at[at]], residual, 0)
                tail[at - first] = 0
            residual ^= self.final_state
            for bit in range(64):
                for at in range(self.length - first):
                    tail[at] ^= self.termination[bit][at] * (residual >> bit & 1)
            for at in range(first, self.length):
                state = send(
                    &formats[format_at[at]], state, tail[at - first], word + at * size, end
                )

    cdef void write_message(self, const uint16_t* payloads, uint8_t* bits) noexcept nogil:
        """Unpack the payloads of the message symbols into k bits."""
        cdef const uint8_t* end = bits + self.k
        cdef const SymbolFormat* formats = self.formats.data()
        cdef const uint8_t* format_at = self.format_at.data()
        cdef size_t at, size = formats[0].payload_bits, done = 0
        if self.formats.size() == 1 and size <= 8 and self.message_symbols > 8:
            done = self.message_symbols - 8  # `write_eight` must not write past the end
            for at in range(done):
                write_eight(bits, payloads[at] << (8 - size))
                bits += size
        for at in range(done, self.message_symbols):
            size = formats[format_at[at]].payload_bits
            write_bits(bits, payloads[at], size, end)
            bits += size
