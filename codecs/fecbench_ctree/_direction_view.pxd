# Declarations for _direction_view.pyx.

from libc.stdint cimport uint16_t, uint32_t, uint64_t
from libcpp.vector cimport vector

from fecbench_ctree._code cimport Code
from fecbench_ctree._received cimport Received
from fecbench_ctree._windows cimport Window, Windows, window_bits

# What a tree needs to know about the received symbol that follows one depth.
cdef struct SymbolInfo:
    Window* window
    uint32_t at  # the symbol's index in the frame
    # The received payload, and the window's syndrome for the all-zero state.
    uint16_t payload, syndrome


cdef class DirectionView:
    cdef Code code
    cdef int direction
    cdef Windows no_lookahead, with_lookahead
    cdef Window** windows  # indexed by depth, for the current frame
    cdef const uint16_t* symbols
    cdef vector[SymbolInfo] infos
    cdef size_t ready

    cdef void start(self, Received received) noexcept nogil
    cdef void prepare(self, size_t depth) noexcept nogil


cdef inline uint32_t syndrome_at(const SymbolInfo* info, uint64_t state) noexcept nogil:
    return info.syndrome ^ window_bits(info.window, state)
