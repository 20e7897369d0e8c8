"""Hands each frame to the decoder that suits it."""

from libc.stdint cimport int64_t, uint16_t
from libcpp.vector cimport vector

from fecbench_ctree._code cimport Code
from fecbench_ctree._erasures cimport Elimination
from fecbench_ctree._lists cimport ListDecoder
from fecbench_ctree._received cimport CONTRADICTORY, ERASED, INVALID, UNIQUE, Received
from fecbench_ctree._search cimport Search
from fecbench_kernel cimport Batch, check_signals, open_batch, refuse_nan

cdef enum:
    POLL = 1 << 15


cdef class Decoder:
    """The memory that decoding needs, kept from one batch to the next. For one thread at a time."""

    cdef Code code
    cdef int64_t max_steps
    cdef Received received
    cdef Search search
    cdef Elimination elimination
    cdef ListDecoder lists
    cdef vector[uint16_t] payloads

    def __init__(self, Code code, max_steps, bint both_ways, bint improved):
        self.code, self.max_steps = code, max_steps
        self.received = Received(code)
        self.search = Search(code, max_steps, both_ways, improved)
        self.elimination = Elimination(code)
        self.lists = ListDecoder(code, both_ways)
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
                    if unpolled > POLL:
                        unpolled = 0
                        check_signals()
        finally:
            self.search.give_back()
            self.lists.give_back()
        return out

    cdef int decode_frame(self, Batch* batch, size_t frame) except -1 nogil:
        cdef uint16_t* payloads = self.payloads.data()
        cdef int outcome = CONTRADICTORY
        cdef int64_t steps = 0
        self.received.read(batch.llr + frame * batch.n)
        if self.received.kind == INVALID:
            refuse_nan()
        if self.received.kind == ERASED and self.code.linear:
            outcome = self.elimination.decode(self.received, payloads)
            steps = 0 if outcome == CONTRADICTORY else self.code.length
        elif self.received.kind == ERASED:
            outcome = self.lists.decode(self.received, self.max_steps, payloads)
            steps = self.lists.steps
            self.lists.give_back()
        batch.ok[frame] = outcome == UNIQUE
        if outcome == CONTRADICTORY:  # not erasures alone
            batch.ok[frame] = self.search.decode(self.received, self.max_steps - steps, payloads)
            steps += self.search.steps
            self.search.give_back()
        batch.work[frame] = steps
        self.code.write_message(payloads, batch.bits + frame * batch.k)
        return 0
