# The Cython declarations of common.hpp, and functions that turn numpy arrays into checked pointers.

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
    # Both run Python's signal handlers. If a handler raises, `interrupted` returns true and leaves
    # the exception set for the caller, and `check_signals` propagates it.
    bint interrupted "fec_interrupted"() noexcept
    bint check_signals "fec_interrupted"() except 1


# Typed memoryviews would do the same, but add eight seconds to the build of each module.
cdef inline void* data_of(object array, str dtype, tuple shape) except? NULL:
    """Check a C-contiguous array's type and shape, and return its data. Keep the array alive."""
    cdef Py_buffer view
    if array.dtype != dtype or array.shape != shape:
        raise ValueError(f"expected {dtype} of shape {shape}, not {array.dtype} of {array.shape}")
    PyObject_GetBuffer(array, &view, PyBUF_C_CONTIGUOUS)
    cdef void* data = view.buf
    PyBuffer_Release(&view)
    return data


cdef inline const uint8_t* bits_of(object array, size_t width) except? NULL:
    """Return the data of a uint8 array with `width` columns. Keep the array alive."""
    return <const uint8_t*>data_of(array, "uint8", (len(array), width))


cdef inline object new_array(void* data, str dtype, tuple shape):
    """Return an uninitialised array, and set the pointer at the address `data` to its memory."""
    import numpy

    array = numpy.empty(shape, dtype)
    cdef void* memory = data_of(array, dtype, shape)
    memcpy(data, &memory, sizeof(memory))
    return array


cdef inline object open_batch(Batch* batch, object llr, size_t n, size_t k):
    """Point `batch` at `llr` and at a new Decoded, and return the Decoded. Keep both alive."""
    from fecbench import Decoded

    batch.frames, batch.n, batch.k = len(llr), n, k
    batch.llr = <const float*>data_of(llr, "float32", (batch.frames, n))
    batch.interrupted = interrupted
    return Decoded(
        new_array(&batch.bits, "uint8", (batch.frames, k)),
        new_array(&batch.ok, "bool", (batch.frames,)),
        new_array(&batch.work, "int64", (batch.frames,)),
    )
