"""Counts wrong bits in one pass, where numpy would take four."""

from libc.stdint cimport int64_t, uint8_t
from libc.stdlib cimport abs

from fecbench_kernel cimport bits_of, new_array


def bit_errors(sent, decided):
    """For each frame, the number of bits that differ."""
    cdef size_t frames = len(sent), k = sent.shape[1], frame, i
    if len(decided) != len(sent):
        raise ValueError(f"{len(decided)} frames were decided, and {frames} sent")
    cdef const uint8_t* a = bits_of(sent, k)
    cdef const uint8_t* b = bits_of(decided, k)
    cdef int64_t* errors = NULL
    cdef unsigned int count
    result = new_array(&errors, "int64", (frames,))
    for frame in range(frames):
        count = 0
        for i in range(frame * k, (frame + 1) * k):
            count += abs(a[i] - b[i])  # as a sum of absolute differences, one instruction
        errors[frame] = count
    return result
