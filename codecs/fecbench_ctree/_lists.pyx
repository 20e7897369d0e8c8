"""The paper's list decoder for erasures, which serves any table.

All the paths that fit what arrived are equally likely, so all are kept, and extended a symbol at a
time. From both ends, the shorter list goes next. A step is one entry added to either list.
"""

from libcpp.algorithm cimport lower_bound, sort

from fecbench_ctree._code cimport BACKWARD, FORWARD, Move, Shape, step, symbol_after
from fecbench_ctree._memory cimport release, reserve, trim
from fecbench_ctree._received cimport AMBIGUOUS, CONTRADICTORY, UNIQUE
from fecbench_kernel cimport check_signals

cdef enum:
    POLL = 1 << 22


cdef inline Entry* entries_of(const Paths* paths) noexcept nogil:
    return <Entry*>paths.memory.data


cdef inline size_t width_of(const Paths* paths) noexcept nogil:
    return paths.count - paths.first


cdef inline bint by_state(const Entry& a, const Entry& b) noexcept nogil:
    return a.state < b.state


cdef size_t join(
    Paths* short, const Paths* other, size_t* short_end, size_t* other_end
) noexcept nogil:
    """Count the pairs of paths that end in the same state, up to two, and give one of them."""
    cdef Entry* begin = entries_of(short) + short.first
    cdef Entry* end = entries_of(short) + short.count
    cdef Entry* twin
    cdef size_t at, pairs = 0
    sort(begin, end, by_state)
    for at in range(other.first, other.count):
        twin = lower_bound(begin, end, entries_of(other)[at], by_state)
        while twin != end and twin.state == entries_of(other)[at].state:
            short_end[0], other_end[0] = twin - entries_of(short), at
            twin += 1
            pairs += 1
            if pairs == 2:
                return pairs
    return pairs


cdef class ListDecoder:
    def __init__(self, Code code, bint both_ways):
        self.code, self.both_ways = code, both_ways

    def __dealloc__(self):
        release(&self.paths[FORWARD].memory)
        release(&self.paths[BACKWARD].memory)

    cdef int decode(self, Received received, int64_t max_steps, uint16_t* payloads) except -1 nogil:
        """Return an Outcome. Out of steps, write a path from each end, and what arrived between."""
        cdef Paths* paths = self.paths
        cdef size_t ends[2]
        cdef size_t pairs = 2
        cdef int side
        self.steps = 0
        for side in range(2):
            reserve(&paths[side].memory, sizeof(Entry))
            entries_of(&paths[side])[0] = Entry(received.end_states[side], 0, 0)
            paths[side].first, paths[side].count, paths[side].depth = 0, 1, 0
        while True:
            side = width_of(&paths[BACKWARD]) < width_of(&paths[FORWARD])
            if paths[FORWARD].depth + paths[BACKWARD].depth == self.code.length:
                pairs = join(&paths[side], &paths[1 - side], &ends[side], &ends[1 - side])
                break
            side = side if self.both_ways else FORWARD
            if not self.extend(received, side, max_steps):
                ends[FORWARD], ends[BACKWARD] = paths[FORWARD].first, paths[BACKWARD].first
                received.copy_payloads(payloads)
                break
            if not width_of(&paths[side]):
                return CONTRADICTORY
        if not pairs:
            return CONTRADICTORY
        for side in range(2):
            self.trace(side, ends[side], payloads)
        return UNIQUE if pairs == 1 else AMBIGUOUS

    cdef int extend(self, Received received, int side, int64_t max_steps) except -1 nogil:
        """Take one list across its next symbol. If the steps run out, leave it and return 0."""
        cdef Paths* paths = &self.paths[side]
        cdef size_t at = symbol_after(paths.depth, self.code.length, side)
        cdef Shape shape = self.code.shapes[self.code.shape_at[at]]
        cdef Move move = shape.moves[side]
        cdef uint32_t symbol = received.symbols[at], known = ~received.erased[at] & shape.mask
        cdef uint32_t lost = received.erased[at] >> shape.redundancy_bits, guess, x
        cdef size_t parent, count = paths.count, limit = count + (max_steps - self.steps)
        cdef uint64_t state
        cdef Entry* entries
        for parent in range(paths.first, paths.count):
            reserve(&paths.memory, (count + lost + 1) * sizeof(Entry))
            entries = entries_of(paths)
            state, guess = entries[parent].state, 0
            while True:  # through every subset of the lost payload bits
                x = symbol >> shape.redundancy_bits | guess
                entries[count] = Entry(step(&move, state, x), parent, x)
                count += (state >> move.checked ^ shape.check[x] ^ symbol) & known == 0
                guess = (guess - lost) & lost
                if not guess:
                    break
            if count > limit:
                self.steps = max_steps
                return 0
            self.unpolled += lost + 1
            if self.unpolled > POLL:
                self.unpolled = 0
                check_signals()
        self.steps += count - paths.count
        paths.first, paths.count, paths.depth = paths.count, count, paths.depth + 1
        return 1

    cdef void trace(self, int side, size_t end, uint16_t* payloads) noexcept nogil:
        cdef const Entry* entries = entries_of(&self.paths[side])
        cdef size_t depth
        for depth in range(self.paths[side].depth, 0, -1):
            payloads[symbol_after(depth - 1, self.code.length, side)] = entries[end].payload
            end = entries[end].parent

    cdef void give_back(self) noexcept nogil:
        trim(&self.paths[FORWARD].memory)
        trim(&self.paths[BACKWARD].memory)
