# The Cython side of common.hpp.
from libc.stdint cimport int64_t, uint8_t


cdef extern from "common.hpp" namespace "fec" nogil:
    cdef struct Batch:
        size_t frames, n, k
        const float* llr
        uint8_t* bits
        uint8_t* ok
        int64_t* work
        bint (*interrupted)() noexcept nogil

    int best_isa()
    void refuse_nan() except +
    void advise_huge_pages(void* memory, size_t size)


cdef extern from * nogil:
    """
    static inline bool fec_interrupted() {
        PyGILState_STATE gil = PyGILState_Ensure();
        bool raised = PyErr_CheckSignals() < 0;
        PyGILState_Release(gil);
        return raised;
    }
    """
    # Runs signal handlers. When one raises, its exception is left set for the caller to pass on.
    bint interrupted "fec_interrupted"() noexcept
    bint check_signals "fec_interrupted"() except 1


cdef inline object open_batch(Batch* batch, const float[:, ::1] llr, size_t n, size_t k):
    """Points `batch` at `llr` and at a new Decoded, which is returned. Keep both alive."""
    import numpy

    from fecbench import Decoded

    if <size_t>llr.shape[1] != n:
        raise ValueError(f"expected {n} LLRs a frame, not {llr.shape[1]}")
    cdef size_t frames = llr.shape[0]
    out = Decoded(
        numpy.empty((frames, k), numpy.uint8),
        numpy.empty(frames, bool),
        numpy.empty(frames, numpy.int64),
    )
    cdef uint8_t[:, ::1] bits = out.bits
    cdef uint8_t[::1] ok = out.ok.view(numpy.uint8)
    cdef int64_t[::1] work = out.work
    batch.frames, batch.n, batch.k = frames, n, k
    batch.llr, batch.bits, batch.ok, batch.work = &llr[0, 0], &bits[0, 0], &ok[0], &work[0]
    batch.interrupted = interrupted
    return out
