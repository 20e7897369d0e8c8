"""The decoder's entry point, which selects a decoding algorithm for each frame.

    Erasures only, linear code      `Elimination`, in _erasures.pyx
    Erasures only, ending=side      `ListDecoder`, in _list_decoder.pyx
    Other hard or soft input        `AlignedSearch`, in _search.pyx
    Deletions and duplications      `DriftSearch`, in _drift_search.pyx
"""

from libc.stdint cimport INT32_MAX, int64_t, uint16_t, uint64_t
from libcpp.vector cimport vector

from fecbench_ctree._code cimport SIDE, Code
from fecbench_ctree._drift_metrics cimport UnalignedFrame
from fecbench_ctree._drift_search cimport DriftSearch
from fecbench_ctree._erasures cimport Elimination
from fecbench_ctree._list_decoder cimport ListDecoder
from fecbench_ctree._received cimport CONTRADICTORY, ERASED, INVALID, UNIQUE, Received
from fecbench_ctree._search cimport AlignedSearch
from fecbench_kernel cimport Batch, check_signals, data_of, open_batch, refuse_nan

cdef enum:
    POLL = 1 << 15  # steps between checks for signals


cdef class Decoder:
    """Decodes batches of frames, and reuses its memory between them. It is not thread-safe."""

    cdef Code code
    cdef int64_t max_steps
    cdef Received received
    cdef bint bidirectional, improved
    cdef AlignedSearch search
    cdef DriftSearch drift  # created on first use
    cdef Elimination elimination
    cdef ListDecoder list_decoder
    cdef vector[uint16_t] payloads

    def __init__(self, Code code, max_steps, bint bidirectional, bint improved):
        self.code, self.max_steps = code, max_steps
        self.bidirectional, self.improved = bidirectional, improved
        self.received = Received(code)
        self.search = AlignedSearch(code, max_steps, bidirectional, improved)
        self.elimination = Elimination(code)
        self.list_decoder = ListDecoder(code, bidirectional)
        self.payloads.resize(code.length)

    def decode(self, llr):
        return self.decode_batch(llr, self.code.n, NULL, 0, 0)

    def decode_unaligned(self, frames):
        cdef const int64_t* lengths = <int64_t*>data_of(frames.lengths, "int64", (len(frames.llr),))
        width = frames.llr.shape[1]
        if not all(0 <= length <= width for length in frames.lengths.tolist()):
            raise ValueError("a frame is longer than its row")
        if self.drift is None:
            self.drift = DriftSearch(self.code, self.max_steps, self.bidirectional, self.improved)
        try:
            return self.decode_batch(
                frames.llr, width, lengths, frames.deletion, frames.duplication
            )
        finally:
            self.drift.shrink_memory()

    cdef decode_batch(
        self, llr, size_t width, const int64_t* lengths, double deletion, double duplication
    ):
        cdef Batch batch
        out = open_batch(&batch, llr, width, self.code.k)
        cdef size_t frame
        cdef int64_t unpolled = 0
        cdef bint aligned = deletion == 0 and duplication == 0
        try:
            with nogil:
                for frame in range(batch.frames):
                    if lengths == NULL or (aligned and <size_t>lengths[frame] == self.code.n):
                        self.decode_frame(&batch, frame)
                    else:
                        self.decode_unaligned_frame(
                            &batch, frame, lengths[frame], deletion, duplication
                        )
                    unpolled += batch.work[frame]
                    if unpolled > POLL:
                        unpolled = 0
                        check_signals()
        finally:
            self.search.shrink_memory()
            self.list_decoder.shrink_memory()
        return out

    cdef int decode_unaligned_frame(
        self, Batch* batch, size_t index, int64_t length, double deletion, double duplication
    ) except -1 nogil:
        cdef uint16_t* payloads = self.payloads.data()
        cdef const float* llr = batch.llr + index * batch.n
        cdef int64_t at, count = max(length - 64, 0) if self.code.ending == SIDE else length
        cdef UnalignedFrame frame = UnalignedFrame(
            llr, min(count, <int64_t>INT32_MAX), deletion, duplication
        )
        cdef uint64_t final_state = self.code.final_state
        cdef int invalid = 0
        for at in range(length):
            invalid |= llr[at] != llr[at]
        if invalid:
            refuse_nan()
        for at in range(count, length):
            final_state = final_state << 1 | (llr[at] < 0)
        batch.ok[index] = self.drift.decode(&frame, final_state, self.max_steps, payloads)
        batch.work[index] = self.drift.steps
        self.drift.shrink_memory()
        self.code.write_message(payloads, batch.bits + index * batch.k)
        return 0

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
            outcome = self.list_decoder.decode(self.received, self.max_steps, payloads)
            steps = self.list_decoder.steps
            self.list_decoder.shrink_memory()
        batch.ok[frame] = outcome == UNIQUE
        if outcome == CONTRADICTORY:  # an erasure decoder was not used, or it found bit errors
            batch.ok[frame] = self.search.decode(self.received, self.max_steps - steps, payloads)
            steps += self.search.steps
            self.search.shrink_memory()
        batch.work[frame] = steps
        self.code.write_message(payloads, batch.bits + frame * batch.k)
        return 0
