# Declarations for _soft.pyx and soft.hpp.

from libc.stdint cimport int32_t, uint16_t, uint32_t
from libcpp.vector cimport vector

from fecbench_ctree._code cimport Code


cdef extern from "soft.hpp" namespace "fec::ctree" nogil:
    cdef struct Lanes:
        pass
    cdef struct Flips:
        pass
    cdef struct SoftSymbol:
        Lanes* rows
        const uint16_t* costs
        const uint16_t* check
        uint16_t payload_bits, redundancy_bits
        int32_t clean_metric

    const uint32_t NO_CHILD
    Flips flips_of(uint32_t payload_bits, const uint16_t* check) noexcept
    size_t rows_of(uint32_t redundancy_bits) noexcept
    void tabulate(const SoftSymbol& symbol, const Flips& flips) noexcept
    uint32_t first_child(const SoftSymbol& symbol, uint32_t syndrome) noexcept
    uint32_t next_child(
        const SoftSymbol& symbol, uint32_t syndrome, uint32_t correction, uint32_t* cost
    ) noexcept


cdef class SoftSymbols:
    cdef Code code
    cdef vector[SoftSymbol] symbols
    cdef vector[Flips] flips  # one for each symbol format
    cdef vector[Lanes] rows
    cdef vector[uint16_t] costs

    cdef int allocate(self) except -1 nogil
    cdef int fill_metrics(self, const float* llr) except -1 nogil
