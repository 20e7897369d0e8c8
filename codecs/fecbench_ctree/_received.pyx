"""One frame's LLRs, cut into symbols and sorted by the decoder that suits them."""

from libc.math cimport fabsf

from fecbench_ctree._bits cimport read_bits
from fecbench_ctree._code cimport SIDE

cdef float KNOWN = 32  # an LLR this large is wrong once in 10^14 bits


cdef class Received:
    def __init__(self, Code code):
        self.code = code
        self.symbols.resize(code.length)
        self.erased.resize(code.length)
        self.flags.resize(code.n)

    cdef void read(self, const float* llr) noexcept nogil:
        cdef size_t i, n = self.code.n, count = self.code.length * self.code.symbol_bits
        cdef uint8_t* flags = self.flags.data()
        cdef float size = fabsf(llr[0]), known = KNOWN
        cdef int uneven = 0, invalid = 0, doubtful = 0, lost = 0
        self.llr = llr
        for i in range(count):
            flags[i] = llr[i] < 0
            uneven |= fabsf(llr[i]) != size
        self.pack_flags(self.symbols.data())

        self.final_state = 0 if self.code.ending == SIDE else self.code.final_state
        for i in range(count, n):
            self.final_state = self.final_state << 1 | (llr[i] < 0)
            invalid |= llr[i] != llr[i]

        self.kind = HARD
        if uneven or size == 0:
            for i in range(count):
                flags[i] = llr[i] == 0
                lost |= llr[i] == 0
                doubtful |= (llr[i] != 0) & (fabsf(llr[i]) < known)
                invalid |= llr[i] != llr[i]
            self.kind = ERASED if lost and not doubtful else SOFT
        if invalid:
            self.kind = INVALID
        elif self.kind == ERASED:
            self.pack_flags(self.erased.data())

    cdef void pack_flags(self, uint16_t* out) noexcept nogil:
        cdef const uint8_t* flags = self.flags.data()
        cdef size_t at, length = self.code.length
        if self.code.symbol_bits == 8:
            for at in range(length):
                out[at] = read_bits(flags + 8 * at, 8)
        else:
            for at in range(length):
                out[at] = read_bits(flags + 9 * at, 9)
