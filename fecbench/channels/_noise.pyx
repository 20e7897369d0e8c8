"""Cython bindings of the counter-based noise kernels, and a two-state Markov chain."""

from libc.stdint cimport uint8_t, uint32_t, uint64_t

from fecbench_kernel cimport bits_of, new_array

from fecbench.support import isa_level


cdef extern from "noise.hpp" namespace "fec" nogil:
    cdef struct Frames:
        uint64_t key, first
        size_t count, length

    cdef struct Probability:
        uint32_t coarse
        uint64_t fine

    void random_bits(int isa, Frames frames, uint8_t* out)
    void two_level(
        int isa, Frames frames, const uint8_t* words, Probability p, float clean, float hit,
        float* out
    )
    void gaussian(
        int isa, Frames frames, const uint8_t* words, float mean, float deviation, float* out
    )


cdef class NoiseSource:
    """The random values of frames `first`, `first + 1`, ... under one Philox key.

    It has no state. A repeated call gives the same values, so use each key for only one draw.
    """

    cdef uint64_t key, first
    cdef int isa

    def __init__(self, uint64_t key, uint64_t first):
        self.key, self.first, self.isa = key, first, isa_level()

    cdef Frames frames(self, size_t count, size_t length) noexcept nogil:
        return Frames(self.key, self.first, count, length)

    def bits(self, size_t count, size_t length):
        """Return uniform random bits of shape (count, length)."""
        cdef uint8_t* out = NULL
        result = new_array(&out, "uint8", (count, length))
        with nogil:
            random_bits(self.isa, self.frames(count, length), out)
        return result

    def two_level(self, words, probability, float clean, float hit):
        """Return BPSK with the amplitude `hit` with this probability, and `clean` otherwise."""
        cdef Probability p
        p.coarse, p.fine = divmod(int(probability * 2.0**80), 0x1_0000_0000_0000_0000)
        cdef Frames frames = self.frames(len(words), words.shape[1])
        cdef const uint8_t* sent = bits_of(words, frames.length)
        cdef float* out = NULL
        result = new_array(&out, "float32", words.shape)
        with nogil:
            two_level(self.isa, frames, sent, p, clean, hit, out)
        return result

    def gaussian(self, words, float mean, float deviation):
        """Return BPSK with the amplitude `mean`, plus Gaussian noise of this standard deviation."""
        cdef Frames frames = self.frames(len(words), words.shape[1])
        cdef const uint8_t* sent = bits_of(words, frames.length)
        cdef float* out = NULL
        result = new_array(&out, "float32", words.shape)
        with nogil:
            gaussian(self.isa, frames, sent, mean, deviation, out)
        return result


def follow_chain(before, entering, leaving):
    """Run a two-state Markov chain along each row, and return the state after each step.

    A false state becomes true where `entering` is set, and a true state becomes false where
    `leaving` is set. `before` has one column, with the initial states. All three arrays are
    C-contiguous and of type bool.
    """
    cdef size_t frame, at, count = len(entering), length = entering.shape[1]
    if not len(before) == len(leaving) == len(entering):
        raise ValueError("the arrays of a chain must have as many rows")
    cdef const uint8_t* first = bits_of(before.view("uint8"), 1)
    cdef const uint8_t* enters = bits_of(entering.view("uint8"), length)
    cdef const uint8_t* leaves = bits_of(leaving.view("uint8"), length)
    cdef uint8_t state
    cdef uint8_t* out = NULL
    result = new_array(&out, "uint8", (count, length))
    with nogil:
        for frame in range(count):
            state = first[frame]
            for at in range(frame * length, (frame + 1) * length):
                state = (state & ~leaves[at]) | (~state & enters[at])
                out[at] = state
    return result.view(bool)
