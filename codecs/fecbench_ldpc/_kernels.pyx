"""The native side of the LDPC codec."""

from libc.stdint cimport uint8_t, uint32_t, uint64_t
from libcpp.memory cimport unique_ptr
from libcpp.vector cimport vector

from fecbench_kernel cimport Batch, check_signals, open_batch

import numpy as np

from fecbench.support import isa_level

ctypedef vector[vector[uint32_t]] Lists


cdef extern from "ldpc.hpp" namespace "fec" nogil:
    cdef cppclass Sparse:
        void assign(const Lists& lists) except +

    cdef cppclass LdpcCode:
        size_t n, max_row_weight, max_column_weight
        vector[uint32_t] message, chain_targets, gap_targets
        Sparse checks, chain, leftover, gap

    cdef struct LdpcSettings:
        bint min_sum, layered
        int iterations
        float llr_scale, normalisation

    void ldpc_encode(
        int isa, const LdpcCode& code, const uint8_t* bits, size_t frames, uint8_t* words
    ) except +
    void ldpc_decode(
        int isa, const LdpcCode& code, const LdpcSettings& settings, const uint32_t* outputs,
        const Batch& batch
    ) except +


cdef extern from "edge_growth.hpp" namespace "fec" nogil:
    cdef cppclass EdgeGrowth:
        EdgeGrowth(size_t checks, uint64_t seed) except +
        bint add_column(size_t weight) except +
        Lists columns


def grow_edges(vector[size_t] weights, size_t checks, uint64_t seed):
    """The checks of columns with these weights and no 4-cycle; empty if the growth got stuck."""
    cdef unique_ptr[EdgeGrowth] growth = unique_ptr[EdgeGrowth](new EdgeGrowth(checks, seed))
    cdef size_t column = 0
    with nogil:
        while column < weights.size() and growth.get().add_column(weights[column]):
            column += 1
            if column % 256 == 0:
                check_signals()
    return growth.get().columns if column == weights.size() else []


cdef class Kernels:
    cdef LdpcCode code
    cdef LdpcSettings settings

    def __init__(self, checks, plan, LdpcSettings settings):
        self.settings = settings
        self.code.n = checks.n
        self.code.max_row_weight = max(map(len, checks.rows))
        self.code.max_column_weight = max(map(len, checks.columns()))
        self.code.checks.assign(checks.rows)
        self.code.message = plan.message
        self.code.chain_targets = [target for target, _ in plan.chain]
        self.code.chain.assign([sources for _, sources in plan.chain])
        self.code.leftover.assign(plan.leftover)
        self.code.gap_targets = [target for target, _ in plan.gap]
        self.code.gap.assign([sources for _, sources in plan.gap])

    def encode(self, const uint8_t[:, ::1] bits):
        if <size_t>bits.shape[1] != self.code.message.size():
            raise ValueError(f"expected {self.code.message.size()} bits, not {bits.shape[1]}")
        result = np.empty((bits.shape[0], self.code.n), np.uint8)
        cdef uint8_t[:, ::1] words = result
        cdef int isa = isa_level()
        with nogil:
            ldpc_encode(isa, self.code, &bits[0, 0], bits.shape[0], &words[0, 0])
        return result

    def decode(self, const float[:, ::1] llr, bint whole_word):
        cdef const uint32_t[::1] everything = np.arange(self.code.n, dtype=np.uint32)
        cdef const uint32_t* outputs = &everything[0] if whole_word else self.code.message.data()
        cdef size_t count = self.code.n if whole_word else self.code.message.size()
        cdef Batch batch
        out = open_batch(&batch, llr, self.code.n, count)
        cdef int isa = isa_level()
        with nogil:
            ldpc_decode(isa, self.code, self.settings, outputs, batch)
        return out
