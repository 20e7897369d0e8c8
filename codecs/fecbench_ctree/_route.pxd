from libc.stdint cimport uint16_t, uint32_t, uint64_t
from libcpp.vector cimport vector

from fecbench_ctree._code cimport Code
from fecbench_ctree._received cimport Received
from fecbench_ctree._windows cimport Window, Windows, view

# What one tree knows of the symbol after some depth.
cdef struct Site:
    Window* window
    uint32_t at  # its place in the frame
    uint16_t payload, syndrome  # as received; the syndrome is the window's, for a state of zero


cdef class Route:
    cdef Code code
    cdef int side
    cdef Windows plain, for_hard
    cdef Window** windows  # by depth, for this frame
    cdef const uint16_t* symbols
    cdef vector[Site] sites
    cdef size_t ready

    cdef void start(self, Received received) noexcept nogil
    cdef void prepare(self, size_t depth) noexcept nogil


cdef inline uint32_t syndrome_at(const Site* site, uint64_t state) noexcept nogil:
    return site.syndrome ^ view(site.window, state)
