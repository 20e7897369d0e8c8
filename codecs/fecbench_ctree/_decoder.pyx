"""Hands each frame to the decoder that suits it."""

from libc.stdint cimport int64_t, uint8_t
from libcpp.vector cimport vector

from fecbench_ctree._code cimport Code
from fecbench_ctree._erasures cimport CONTRADICTORY, UNIQUE, Elimination, Outcome
from fecbench_ctree._received cimport ERASED, INVALID, Received
from fecbench_ctree._search cimport Search
from fecbench_kernel cimport Batch, check_signals, open_batch, refuse_nan


cdef class Decoder:
    """The memory that decoding needs, kept from one batch to the next. For one thread at a time."""

    cdef Code code
    cdef Received received
    cdef Search search
    cdef Elimination elimination
    cdef vector[uint8_t] payloads

    def __init__(self, Code code, int64_t max_steps, bint both_ways):
        self.code = code
        self.received = Received(code)
        self.search = Search(code, max_steps, both_ways)
        self.elimination = Elimination(code)
        self.payloads.resize(code.length)

    def decode(self, llr):
        cdef Batch batch
        out = open_batch(&batch, llr, self.code.n, self.code.k)
        cdef size_t frame
        cdef int64_t unpolled = 0
        try:
            with nogil:
                for frame in range(batch.frames):
                    self.decode_frame(&batch, frame)
                    unpolled += batch.work[frame]
                    if unpolled > 1 << 18:
                        unpolled = 0
                        check_signals()
        finally:
            self.search.trim()
        return out

    cdef int decode_frame(self, Batch* batch, size_t frame) except -1 nogil:
        cdef Outcome outcome = CONTRADICTORY
        self.received.read(batch.llr + frame * batch.n)
        if self.received.kind == INVALID:
            refuse_nan()
        if self.received.kind == ERASED and self.code.linear:
            outcome = self.elimination.decode(self.received, self.payloads.data())
            batch.ok[frame], batch.work[frame] = outcome == UNIQUE, self.code.length
        if outcome == CONTRADICTORY:  # not erasures alone
            batch.ok[frame] = self.search.decode(self.received, self.payloads.data())
            batch.work[frame] = self.search.steps
        self.code.write_message(self.payloads.data(), batch.bits + frame * batch.k)
        return 0
