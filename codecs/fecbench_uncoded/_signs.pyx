"""Native hard decisions, so that `uncoded` measures the speed of the simulation loop itself."""

from libc.stdint cimport uint8_t

from fecbench_kernel cimport data_of, new_array

from fecbench.support import isa_level


cdef extern from * nogil:
    """
    #define FEC_KERNEL "signs_kernel.hpp"
    #include "dispatch.hpp"
    #define read_signs(isa, ...) FEC_DISPATCH(isa, read_signs(__VA_ARGS__))
    """
    void read_signs(int isa, const float* llr, size_t count, uint8_t* bits) except +


def signs(llr):
    """Return 1 where an LLR is negative, and 0 elsewhere. Raise ValueError on NaN."""
    cdef const float* values = <const float*>data_of(llr, "float32", llr.shape)
    cdef uint8_t* bits = NULL
    cdef size_t count = llr.size
    result = new_array(&bits, "uint8", llr.shape)
    cdef int isa = isa_level()
    with nogil:
        read_signs(isa, values, count, bits)
    return result
