# The Cython side of common.hpp, and the way from arrays to pointers.

from cpython.buffer cimport PyBUF_C_CONTIGUOUS, PyBuffer_Release, PyObject_GetBuffer
from libc.stdint cimport int64_t, uint8_t
from libc.string cimport memcpy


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
    inline bool fec_interrupted() {
        PyGILState_STATE gil = PyGILState_Ensure();
        bool raised = PyErr_CheckSignals() < 0;
        PyGILState_Release(gil);
        return raised;
    }
    """
    # Runs signal handlers. When one raises, its exception is left set for the caller to pass on.
    bint interrupted "fec_interrupted"() noexcept
    bint check_signals "fec_interrupted"() except 1


# Typed memoryviews would do the same, at eight seconds of compiling for each module.
cdef inline void* data_of(object array, str dtype, tuple shape) except? NULL:
    """The memory of a C-contiguous array, once its type and shape are checked. Keep it alive."""
    cdef Py_buffer view
    if array.dtype != dtype or array.shape != shape:
        raise ValueError(f"expected {dtype} of shape {shape}, not {array.dtype} of {array.shape}")
    PyObject_GetBuffer(array, &view, PyBUF_C_CONTIGUOUS)
    cdef void* data = view.buf
    PyBuffer_Release(&view)
    return data


cdef inline const uint8_t* bits_of(object array, size_t width) except? NULL:
    return <const uint8_t*>data_of(array, "uint8", (len(array), width))


cdef inline object new_array(void* data, str dtype, tuple shape):
    """An uninitialised array. `data` is the address of a pointer, which is set to its memory."""
    import numpy

    array = numpy.empty(shape, dtype)
    cdef void* memory = data_of(array, dtype, shape)
    memcpy(data, &memory, sizeof(memory))
    return array


cdef inline object open_batch(Batch* batch, object llr, size_t n, size_t k):
    """Points `batch` at `llr` and at a new Decoded, which is returned. Keep both alive."""
    from fecbench import Decoded

    batch.frames, batch.n, batch.k = len(llr), n, k
    batch.llr = <const float*>data_of(llr, "float32", (batch.frames, n))
    batch.interrupted = interrupted
    return Decoded(
        new_array(&batch.bits, "uint8", (batch.frames, k)),
        new_array(&batch.ok, "bool", (batch.frames,)),
        new_array(&batch.work, "int64", (batch.frames,)),
    )
