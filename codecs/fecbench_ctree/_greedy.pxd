# A fast path for clean frames: the forward search for as long as it does not backtrack. It needs
# neither nodes nor a queue.

from libc.stdint cimport int32_t, uint16_t, uint32_t, uint64_t

from fecbench_ctree._code cimport BACKWARD, FORWARD, NONE, Code, SymbolFormat, advance
from fecbench_ctree._received cimport Received
from fecbench_ctree._windows cimport LAST, Child, Window, Windows, best_branch_metric, child_of


cdef inline int decode_greedily(
    Code code, Received received, Windows no_lookahead, uint16_t* payloads
) except -1 nogil:
    """Follow the best child at every symbol of hard input.

    Return whether that decodes the frame.
    """
    cdef const uint16_t* symbols = received.symbols.data()
    cdef Window** windows = no_lookahead.at_depth.data()
    cdef uint64_t state = received.end_states[FORWARD]
    cdef int32_t margin = LAST  # the path's metric minus that of the best child that it has skipped
    cdef int32_t clean_metric, clean_gap
    cdef uint32_t x, syndrome
    cdef size_t at = 0, length = code.length
    cdef Window* window
    cdef SymbolFormat fmt
    cdef Child child
    no_lookahead.set_llr_magnitude(received.llr[0])
    while at < length:
        # Copy what a run of symbols of one format needs, so that it stays in registers.
        window = windows[at]
        fmt = window.fmt[0]
        clean_metric = best_branch_metric(window, 0)
        clean_gap = child_of(window, 0, 0).gap
        while at < length and windows[at] == window:
            x = symbols[at] >> fmt.redundancy_bits
            syndrome = (state ^ symbols[at] ^ fmt.check[x]) & fmt.mask
            if syndrome:  # a branch, so that the next state usually does not wait for the table
                margin += best_branch_metric(window, syndrome)
                child = child_of(window, syndrome, 0)[0]
                x ^= child.correction
                if margin < 0:
                    return False
                margin = min(margin, <int32_t>child.gap)
            else:  # never backtrack here, so that a codeword decodes however small its LLRs are
                margin = min(margin + clean_metric, clean_gap)
            payloads[at] = x
            state = advance(&fmt, state, x)
            at += 1
    return code.ending == NONE or state == received.end_states[BACKWARD]
