"""Splits one frame's LLRs into symbols, and classifies the frame as hard, erased or soft."""

from fecbench_ctree._code cimport BACKWARD, FORWARD, SIDE


cdef extern from "received.hpp" namespace "fec::ctree" nogil:
    cdef struct LLRSummary:
        bint erased, uncertain, invalid

    bint pack_signs(const float* llr, size_t count, uint8_t* packed) noexcept
    LLRSummary pack_zeros(const float* llr, size_t count, uint8_t* packed, float known) noexcept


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
        cdef bint same_magnitude = pack_signs(llr, count, self.packed.data())
        cdef LLRSummary summary
        self.llr, self.kind = llr, HARD
        self.split_symbols(self.symbols.data())
        if not (same_magnitude and abs(llr[0]) > 0):
            summary = pack_zeros(llr, count, self.packed.data(), KNOWN)
            self.kind = INVALID if summary.invalid else SOFT
            if summary.erased and not (summary.uncertain or summary.invalid):
                self.kind = ERASED
                self.split_symbols(self.erased.data())
        if self.code.ending == SIDE:
            for i in range(count, self.code.n):
                self.end_states[BACKWARD] = self.end_states[BACKWARD] << 1 | (llr[i] < 0)
                if llr[i] != llr[i]:
                    self.kind = INVALID

    cdef void split_symbols(self, uint16_t* symbols) noexcept nogil:
        """Split the bits in `packed` into symbols."""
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
        """Write the hard decisions of the payloads, for the part that a failed search leaves."""
        cdef size_t at
        for at in range(self.code.length):
            payloads[at] = (
                self.symbols[at] >> self.code.formats[self.code.format_at[at]].redundancy_bits
            )
