"""A frame as one of the trees meets it."""

from fecbench_ctree._bits cimport rotate_left
from fecbench_ctree._code cimport Shape, symbol_after
from fecbench_ctree._received cimport HARD
from fecbench_ctree._windows cimport furthest_ahead

cdef enum:
    STRETCH = 96  # sites prepared at a time, as a tree may never need the far ones


cdef class Route:
    def __init__(self, Code code, int side, bint look_ahead):
        cdef size_t depth, ahead = furthest_ahead(code) if look_ahead else 0
        self.code, self.side = code, side
        self.plain = Windows(code, side, 0)
        self.for_hard = Windows(code, side, ahead) if ahead else self.plain
        self.sites.resize(code.length)
        for depth in range(code.length):
            self.sites[depth].at = symbol_after(depth, code.length, side)

    cdef void start(self, Received received) noexcept nogil:
        self.symbols, self.ready = received.symbols.data(), 0
        self.windows = self.plain.at_depth.data()
        if received.kind == HARD:
            self.for_hard.tune(received.llr[0])
            self.windows = self.for_hard.at_depth.data()

    cdef void prepare(self, size_t depth) noexcept nogil:
        """Make the sites ready, at least as far as this depth."""
        if depth < self.ready or self.ready == self.code.length:
            return
        cdef size_t first = self.ready, end = min(depth + STRETCH, self.code.length)
        cdef Window** windows = self.windows
        cdef Site* sites = self.sites.data()
        cdef uint64_t fitting = 0  # a state from which the symbols ahead would pass their checks
        cdef uint64_t wrong
        cdef uint32_t symbol, x
        cdef Window* window
        cdef const Shape* shape
        # The last few sites lack some of the symbols in their windows, unless the frame ends.
        self.ready = end if end == self.code.length else end - self.for_hard.ahead
        for depth in range(end - 1, first - 1, -1):
            window, symbol = windows[depth], self.symbols[sites[depth].at]
            shape = window.shape
            x = symbol >> shape.redundancy_bits
            fitting = rotate_left(fitting ^ window.move.push[x], window.move.turn)
            wrong = (fitting >> window.move.checked ^ symbol ^ shape.check[x]) & shape.mask
            fitting ^= wrong << window.move.checked
            sites[depth].window, sites[depth].payload = window, x
            sites[depth].syndrome = view(window, fitting)
