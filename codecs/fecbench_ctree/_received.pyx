"""One frame's LLRs, cut into symbols and sorted by the decoder that suits them."""

from fecbench_ctree._code cimport BACKWARD, FORWARD, SIDE


cdef extern from "received.hpp" namespace "fec::ctree" nogil:
    cdef struct Survey:
        bint lost, doubtful, invalid

    bint pack_signs(const float* llr, size_t count, uint8_t* packed) noexcept
    Survey pack_zeros(const float* llr, size_t count, uint8_t* packed, float known) noexcept


cdef float KNOWN = 32  # an LLR this large is wrong once in 10^14 bits


cdef class Received:
    def __init__(self, Code code):
        self.code = code
        self.symbols.resize(code.length)
        self.erased.resize(code.length)
        self.packed.resize(code.n // 8 + 8)
        self.end_states[FORWARD], self.end_states[BACKWARD] = code.initial_state, code.final_state

    cdef void read(self, const float* llr) noexcept nogil:
        cdef size_t i, count = self.code.length * self.code.symbol_bits
        cdef bint even = pack_signs(llr, count, self.packed.data())
        cdef Survey survey
        self.llr, self.kind = llr, HARD
        self.cut(self.symbols.data())
        if not (even and abs(llr[0]) > 0):
            survey = pack_zeros(llr, count, self.packed.data(), KNOWN)
            self.kind = INVALID if survey.invalid else SOFT
            if survey.lost and not (survey.doubtful or survey.invalid):
                self.kind = ERASED
                self.cut(self.erased.data())
        if self.code.ending == SIDE:
            for i in range(count, self.code.n):
                self.end_states[BACKWARD] = self.end_states[BACKWARD] << 1 | (llr[i] < 0)
                if llr[i] != llr[i]:
                    self.kind = INVALID

    cdef void cut(self, uint16_t* symbols) noexcept nogil:
        cdef const uint8_t* packed = self.packed.data()
        cdef const uint8_t* three
        cdef size_t at, first, length = self.code.length, size = self.code.symbol_bits
        if size == 8:
            for at in range(length):
                symbols[at] = packed[at]
            return
        for at in range(length):
            first = at * size
            three = packed + first // 8
            symbols[at] = (
                (three[0] << 16 | three[1] << 8 | three[2]) >> (24 - first % 8 - size)
                & ((1 << size) - 1)
            )

    cdef void copy_payloads(self, uint16_t* payloads) noexcept nogil:
        """The message as it arrived: what a decoder that gives up leaves between its paths."""
        cdef size_t at
        for at in range(self.code.length):
            payloads[at] = (
                self.symbols[at] >> self.code.shapes[self.code.shape_at[at]].redundancy_bits
            )
