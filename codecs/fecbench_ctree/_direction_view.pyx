"""The received symbols and their syndromes, in the order in which one tree reads them."""

from fecbench_ctree._bits cimport rotate_left
from fecbench_ctree._code cimport SymbolFormat, symbol_after
from fecbench_ctree._received cimport HARD
from fecbench_ctree._windows cimport max_lookahead

cdef enum:
    CHUNK = 96  # symbols prepared at a time, as a tree may never reach the distant ones


cdef class DirectionView:
    def __init__(self, Code code, int direction, bint use_lookahead):
        cdef size_t depth, ahead = max_lookahead(code) if use_lookahead else 0
        self.code, self.direction = code, direction
        self.no_lookahead = Windows(code, direction, 0)
        self.with_lookahead = Windows(code, direction, ahead) if ahead else self.no_lookahead
        self.infos.resize(code.length)
        for depth in range(code.length):
            self.infos[depth].at = symbol_after(depth, code.length, direction)

    cdef void start(self, Received received) noexcept nogil:
        self.symbols, self.ready = received.symbols.data(), 0
        self.windows = self.no_lookahead.at_depth.data()
        if received.kind == HARD:
            self.with_lookahead.set_llr_magnitude(received.llr[0])
            self.windows = self.with_lookahead.at_depth.data()

    cdef void prepare(self, size_t depth) noexcept nogil:
        """Fill `infos` at least up to this depth."""
        if depth < self.ready or self.ready == self.code.length:
            return
        cdef size_t first = self.ready, end = min(depth + CHUNK, self.code.length)
        cdef Window** windows = self.windows
        cdef SymbolInfo* infos = self.infos.data()
        cdef uint64_t consistent = 0  # a state from which the next symbols would pass their checks
        cdef uint64_t wrong
        cdef uint32_t symbol, x
        cdef Window* window
        cdef const SymbolFormat* fmt
        # The windows of the last few symbols extend past this chunk, so those symbols are not ready
        # unless the frame ends here.
        self.ready = end if end == self.code.length else end - self.with_lookahead.ahead
        for depth in range(end - 1, first - 1, -1):
            window, symbol = windows[depth], self.symbols[infos[depth].at]
            fmt = window.fmt
            x = symbol >> fmt.redundancy_bits
            consistent = rotate_left(
                consistent ^ window.update.state_xor[x], window.update.rotation
            )
            wrong = (consistent >> window.update.check_shift ^ symbol ^ fmt.check[x]) & fmt.mask
            consistent ^= wrong << window.update.check_shift
            infos[depth].window, infos[depth].payload = window, x
            infos[depth].syndrome = window_bits(window, consistent)
