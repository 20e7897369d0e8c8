# The forward search for as long as it never turns back, which needs neither nodes nor a queue.

from libc.stdint cimport int32_t, uint16_t, uint32_t, uint64_t

from fecbench_ctree._code cimport BACKWARD, FORWARD, NONE, Code, Shape, advance
from fecbench_ctree._received cimport Received
from fecbench_ctree._windows cimport LAST, Child, Window, Windows, best_gain, child_of


cdef inline int run_through(
    Code code, Received received, Windows plain, uint16_t* payloads
) except -1 nogil:
    """Take the best child of every symbol of hard input. Return whether that decodes the frame."""
    cdef const uint16_t* symbols = received.symbols.data()
    cdef Window** windows = plain.at_depth.data()
    cdef uint64_t state = received.end_states[FORWARD]
    cdef int32_t lead = LAST  # of the path over the heaviest child that it has passed by
    cdef int32_t clean_gain, clean_drop
    cdef uint32_t x, syndrome
    cdef size_t at = 0, length = code.length
    cdef Window* window
    cdef Shape shape
    cdef Child child
    plain.tune(received.llr[0])
    while at < length:
        # What a run of like symbols needs is copied, so that it stays in registers.
        window = windows[at]
        shape = window.shape[0]
        clean_gain = best_gain(window, 0)
        clean_drop = child_of(window, 0, 0).drop
        while at < length and windows[at] == window:
            x = symbols[at] >> shape.redundancy_bits
            syndrome = (state ^ symbols[at] ^ shape.check[x]) & shape.mask
            if syndrome:  # rare, so that the next state need not wait for the table
                lead += best_gain(window, syndrome)
                child = child_of(window, syndrome, 0)[0]
                x ^= child.correction
                if lead < 0:
                    return False
                lead = min(lead, <int32_t>child.drop)
            else:  # never turn back here: a codeword is decoded however little its LLRs claim
                lead = min(lead + clean_gain, clean_drop)
            payloads[at] = x
            state = advance(&shape, state, x)
            at += 1
    return code.ending == NONE or state == received.end_states[BACKWARD]
