"""Maximum-likelihood decoding of erasures, for the linear table, in one pass over the frame.

Each lost payload bit opens an unknown, and each redundancy bit that arrived is an equation that
closes one. A second pass, backwards through the log of closures, gives their values.
"""

from fecbench_ctree._bits cimport parity, popcount, rotate_right, trailing_zeros
from fecbench_ctree._code cimport BACKWARD, NONE, Shape, advance
from fecbench_ctree._received cimport AMBIGUOUS, CONTRADICTORY, UNIQUE


cdef inline void close(States* states, uint32_t slot, Subset others, bint constant) noexcept nogil:
    """Log an unknown's equation. The last open unknown moves into its slot."""
    states.log[0] = Solved(others, states.symbol, slot, constant)
    states.log += 1
    states.open -= 1
    states.effects[slot] = states.effects[states.open]


cdef inline void add_if(Effect* effect, Effect other, uint64_t condition) noexcept nogil:
    effect.state ^= other.state & -condition
    effect.seen ^= other.seen & -condition


cdef inline bint require_zero(States* states, uint32_t bit) noexcept nogil:
    """Keep the possibilities in which this bit of `seen` is 0. Return false if there are none."""
    cdef uint64_t wrong = states.offset.seen >> bit & 1, involved
    cdef int slot = states.open - 1, other
    cdef Subset others = 0
    while slot >= 0 and not states.effects[slot].seen >> bit & 1:
        slot -= 1
    if slot < 0:
        return not wrong
    cdef Effect pivot = states.effects[slot]
    add_if(&states.offset, pivot, wrong)
    for other in range(slot - 1, -1, -1):
        involved = states.effects[other].seen >> bit & 1
        add_if(&states.effects[other], pivot, involved)
        others = others << 1 | involved
    close(states, slot, others, wrong)
    return True


cdef inline bint require_zeros(States* states, uint64_t bits) noexcept nogil:
    while bits and require_zero(states, trailing_zeros(bits)):
        bits &= bits - 1
    return not bits


cdef void drop_dependent(States* states) noexcept nogil:
    """Set to 0 each unknown whose effect others can cancel: nothing to come can determine it."""
    cdef uint64_t basis[64]
    cdef uint64_t effect
    cdef int slot
    for slot in range(64):
        basis[slot] = 0
    for slot in range(<int>states.open - 1, -1, -1):
        effect = states.effects[slot].state
        while effect and basis[trailing_zeros(effect)]:
            effect ^= basis[trailing_zeros(effect)]
        if effect:
            basis[trailing_zeros(effect)] = effect
        else:
            states.ambiguous = True
            close(states, slot, 0, 0)


cdef inline bint absorb(
    States* states, const Shape* shape, uint32_t symbol, uint32_t lost
) noexcept nogil:
    """Move the states across one symbol, whose `lost` bits are 0."""
    cdef uint32_t turn = shape.redundancy_bits, x = symbol >> turn, unknown = lost >> turn, slot
    states.offset = Effect(
        advance(shape, states.offset.state, x), states.offset.state ^ shape.check[x] ^ symbol
    )
    for slot in range(states.open):
        states.effects[slot].seen = states.effects[slot].state
        states.effects[slot].state = rotate_right(states.effects[slot].state, turn)
    while unknown:
        x = unknown & -unknown
        unknown ^= x
        states.effects[states.open] = Effect(advance(shape, 0, x), shape.check[x])
        states.open += 1
    return require_zeros(states, ~lost & shape.mask)


cdef inline bint end_at(States* states, uint64_t final_state) noexcept nogil:
    cdef uint32_t slot
    states.offset.seen = states.offset.state ^ final_state
    for slot in range(states.open):
        states.effects[slot].seen = states.effects[slot].state
    return require_zeros(states, ~<uint64_t>0)


cdef inline Subset reopen(Subset values, const Solved* solved, uint32_t last) noexcept nogil:
    """Undo `close`: the unknown in the slot moves back to `last`, and the solved one returns."""
    cdef Subset terms = values & solved.others, slot = <Subset>1 << solved.slot
    cdef Subset value = parity(<uint64_t>terms ^ <uint64_t>(terms >> 64)) ^ solved.constant
    values |= (values >> solved.slot & 1) << last
    return values & ~slot | value << solved.slot


cdef inline uint32_t lost_bits(Code code, Received received, size_t at) noexcept nogil:
    cdef uint32_t turn = code.shapes[code.shape_at[at]].redundancy_bits
    return received.erased[at] & ~(<uint32_t>code.frozen_at[at] << turn)


cdef class Elimination:
    def __init__(self, Code code):
        self.code = code
        self.log.resize(code.n)  # no more unknowns open than there are bits

    cdef Outcome decode(self, Received received, uint16_t* payloads) noexcept nogil:
        """Write a message that fits all that arrived, unless the outcome is that none does."""
        cdef States states
        cdef const Shape* shape
        cdef size_t at
        states.offset.state, states.open = self.code.initial_state, 0
        states.ambiguous, states.log = False, self.log.data()
        for at in range(self.code.length):
            states.symbol = at
            shape = &self.code.shapes[self.code.shape_at[at]]
            if not absorb(&states, shape, received.symbols[at], lost_bits(self.code, received, at)):
                return CONTRADICTORY
            if states.open + 16 >= MAX_OPEN:
                drop_dependent(&states)
        if self.code.ending != NONE and not end_at(&states, received.end_states[BACKWARD]):
            return CONTRADICTORY
        while states.open:
            states.ambiguous = True
            close(&states, states.open - 1, 0, 0)
        self.substitute(received, states.log, payloads)
        return AMBIGUOUS if states.ambiguous else UNIQUE

    cdef void substitute(self, Received received, Solved* end, uint16_t* payloads) noexcept nogil:
        cdef Subset values = 0
        cdef uint32_t count = 0, turn, unknown, bit, fresh
        cdef Py_ssize_t at
        for at in range(<Py_ssize_t>self.code.length - 1, -1, -1):
            while end != self.log.data() and (end - 1).symbol == at:
                end -= 1
                values = reopen(values, end, count)
                count += 1
            turn = self.code.shapes[self.code.shape_at[at]].redundancy_bits
            unknown = lost_bits(self.code, received, at) >> turn
            count -= popcount(unknown)
            fresh = <uint32_t>(values >> count)
            values &= (<Subset>1 << count) - 1
            payloads[at] = received.symbols[at] >> turn
            while unknown:
                bit = unknown & -unknown
                payloads[at] |= bit * (fresh & 1)
                unknown ^= bit
                fresh >>= 1
