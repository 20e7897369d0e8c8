"""The list decoder for erasures of Duda and Korus (2012), which also decodes nonlinear codes.

All paths that agree with the received bits are equally likely, so all are kept, and extended by one
symbol at a time. In a bidirectional search the shorter list is extended next. A step is one entry
added to either list.
"""

from libcpp.algorithm cimport lower_bound, sort

from fecbench_ctree._code cimport BACKWARD, FORWARD, StateUpdate, SymbolFormat, step, symbol_after
from fecbench_ctree._memory cimport release, reserve, trim
from fecbench_ctree._received cimport AMBIGUOUS, CONTRADICTORY, UNIQUE
from fecbench_kernel cimport check_signals

cdef enum:
    POLL = 1 << 22  # guesses between checks for signals


cdef inline Entry* entries_of(const Paths* paths) noexcept nogil:
    return <Entry*>paths.memory.data


cdef inline size_t width_of(const Paths* paths) noexcept nogil:
    return paths.count - paths.first


cdef inline bint by_state(const Entry& a, const Entry& b) noexcept nogil:
    return a.state < b.state


cdef size_t join(
    Paths* short, const Paths* other, size_t* short_end, size_t* other_end
) noexcept nogil:
    """Count the pairs of paths that end in the same state, up to two, and write one pair's ends."""
    cdef Entry* begin = entries_of(short) + short.first
    cdef Entry* end = entries_of(short) + short.count
    cdef Entry* matching
    cdef size_t at, pairs = 0
    sort(begin, end, by_state)
    for at in range(other.first, other.count):
        matching = lower_bound(begin, end, entries_of(other)[at], by_state)
        while matching != end and matching.state == entries_of(other)[at].state:
            short_end[0], other_end[0] = matching - entries_of(short), at
            matching += 1
            pairs += 1
            if pairs == 2:
                return pairs
    return pairs


cdef class ListDecoder:
    def __init__(self, Code code, bint bidirectional):
        self.code, self.bidirectional = code, bidirectional

    def __dealloc__(self):
        release(&self.paths[FORWARD].memory)
        release(&self.paths[BACKWARD].memory)

    cdef int decode(self, Received received, int64_t max_steps, uint16_t* payloads) except -1 nogil:
        """Decode one frame into `payloads`, and return an `Outcome`.

        If the steps run out, write one path from each end, and the received bits between them.
        """
        cdef Paths* paths = self.paths
        cdef size_t ends[2]
        cdef size_t pairs = 2
        cdef int direction
        self.steps = 0
        for direction in range(2):
            reserve(&paths[direction].memory, sizeof(Entry))
            entries_of(&paths[direction])[0] = Entry(received.end_states[direction], 0, 0)
            paths[direction].first, paths[direction].count, paths[direction].depth = 0, 1, 0
        while True:
            direction = width_of(&paths[BACKWARD]) < width_of(&paths[FORWARD])
            if paths[FORWARD].depth + paths[BACKWARD].depth == self.code.length:
                pairs = join(
                    &paths[direction], &paths[1 - direction], &ends[direction], &ends[1 - direction]
                )
                break
            direction = direction if self.bidirectional else FORWARD
            if not self.extend(received, direction, max_steps):
                ends[FORWARD], ends[BACKWARD] = paths[FORWARD].first, paths[BACKWARD].first
                received.copy_payloads(payloads)
                break
            if not width_of(&paths[direction]):
                return CONTRADICTORY
        if not pairs:
            return CONTRADICTORY
        for direction in range(2):
            self.trace(direction, ends[direction], payloads)
        return UNIQUE if pairs == 1 else AMBIGUOUS

    cdef int extend(self, Received received, int direction, int64_t max_steps) except -1 nogil:
        """Extend one list by one symbol. If the steps run out, leave it unchanged and return 0."""
        cdef Paths* paths = &self.paths[direction]
        cdef size_t at = symbol_after(paths.depth, self.code.length, direction)
        cdef SymbolFormat fmt = self.code.formats[self.code.format_at[at]]
        cdef StateUpdate update = fmt.updates[direction]
        cdef uint32_t symbol = received.symbols[at], known = ~received.erased[at] & fmt.mask
        cdef uint32_t erased = received.erased[at] >> fmt.redundancy_bits, guess, x
        cdef size_t parent, count = paths.count, limit = count + (max_steps - self.steps)
        cdef uint64_t state
        cdef Entry* entries
        for parent in range(paths.first, paths.count):
            reserve(&paths.memory, (count + erased + 1) * sizeof(Entry))
            entries = entries_of(paths)
            state, guess = entries[parent].state, 0
            while True:  # try every value of the erased payload bits
                x = symbol >> fmt.redundancy_bits | guess
                entries[count] = Entry(step(&update, state, x), parent, x)
                count += (state >> update.check_shift ^ fmt.check[x] ^ symbol) & known == 0
                guess = (guess - erased) & erased
                if not guess:
                    break
            if count > limit:
                self.steps = max_steps
                return 0
            self.unpolled += erased + 1
            if self.unpolled > POLL:
                self.unpolled = 0
                check_signals()
        self.steps += count - paths.count
        paths.first, paths.count, paths.depth = paths.count, count, paths.depth + 1
        return 1

    cdef void trace(self, int direction, size_t end, uint16_t* payloads) noexcept nogil:
        cdef const Entry* entries = entries_of(&self.paths[direction])
        cdef size_t depth
        for depth in range(self.paths[direction].depth, 0, -1):
            payloads[symbol_after(depth - 1, self.code.length, direction)] = entries[end].payload
            end = entries[end].parent

    cdef void shrink_memory(self) noexcept nogil:
        trim(&self.paths[FORWARD].memory)
        trim(&self.paths[BACKWARD].memory)
