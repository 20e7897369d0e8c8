"""Maximum-likelihood erasure decoding of the linear code, by Gaussian elimination over GF(2).

One forward pass reads the frame. Each erased payload bit adds an unknown, and each received
redundancy bit is an equation that can eliminate one. Back-substitution through the log of
eliminations then gives their values.
"""

from fecbench_ctree._bits cimport parity, popcount, rotate_right, trailing_zeros
from fecbench_ctree._code cimport BACKWARD, NONE, SymbolFormat, advance
from fecbench_ctree._received cimport AMBIGUOUS, CONTRADICTORY, UNIQUE


cdef inline void eliminate(
    States* states, uint32_t slot, Subset others, bint constant
) noexcept nogil:
    """Log the equation that eliminates an unknown. The last open unknown moves into its slot."""
    states.log[0] = Solved(others, states.symbol, slot, constant)
    states.log += 1
    states.open -= 1
    states.effects[slot] = states.effects[states.open]


cdef inline void add_if(Effect* effect, Effect other, uint64_t condition) noexcept nogil:
    effect.state ^= other.state & -condition
    effect.residual ^= other.residual & -condition


cdef inline bint require_zero(States* states, uint32_t bit) noexcept nogil:
    """Keep the states in which this bit of `residual` is 0. Return false if there are none."""
    cdef uint64_t wrong = states.offset.residual >> bit & 1, involved
    cdef int slot = states.open - 1, other
    cdef Subset others = 0
    while slot >= 0 and not states.effects[slot].residual >> bit & 1:
        slot -= 1
    if slot < 0:
        return not wrong
    cdef Effect pivot = states.effects[slot]
    add_if(&states.offset, pivot, wrong)
    for other in range(slot - 1, -1, -1):
        involved = states.effects[other].residual >> bit & 1
        add_if(&states.effects[other], pivot, involved)
        others = others << 1 | involved
    eliminate(states, slot, others, wrong)
    return True


cdef inline bint require_zeros(States* states, uint64_t bits) noexcept nogil:
    while bits and require_zero(states, trailing_zeros(bits)):
        bits &= bits - 1
    return not bits


cdef void drop_dependent(States* states) noexcept nogil:
    """Set to 0 each unknown whose effect depends linearly on the others.

    No later equation can determine such an unknown, so the frame is ambiguous.
    """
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
            eliminate(states, slot, 0, 0)


cdef inline bint process_symbol(
    States* states, const SymbolFormat* fmt, uint32_t symbol, uint32_t erased
) noexcept nogil:
    """Advance the states across one symbol, whose erased bits are given as 0.

    Return false if the symbol contradicts all of them.
    """
    cdef uint32_t rotation = fmt.redundancy_bits, x = symbol >> rotation
    cdef uint32_t unknown = erased >> rotation, slot
    states.offset = Effect(
        advance(fmt, states.offset.state, x), states.offset.state ^ fmt.check[x] ^ symbol
    )
    for slot in range(states.open):
        states.effects[slot].residual = states.effects[slot].state
        states.effects[slot].state = rotate_right(states.effects[slot].state, rotation)
    while unknown:
        x = unknown & -unknown
        unknown ^= x
        states.effects[states.open] = Effect(advance(fmt, 0, x), fmt.check[x])
        states.open += 1
    return require_zeros(states, ~erased & fmt.mask)


cdef inline bint end_at(States* states, uint64_t final_state) noexcept nogil:
    """Keep only the final state. Return false if it is not among the possible states."""
    cdef uint32_t slot
    states.offset.residual = states.offset.state ^ final_state
    for slot in range(states.open):
        states.effects[slot].residual = states.effects[slot].state
    return require_zeros(states, ~<uint64_t>0)


cdef inline Subset undo_elimination(
    Subset values, const Solved* solved, uint32_t last
) noexcept nogil:
    """Undo `eliminate`: move the unknown in the slot back to `last`, and insert the solved one."""
    cdef Subset terms = values & solved.others, slot = <Subset>1 << solved.slot
    cdef Subset value = parity(<uint64_t>terms ^ <uint64_t>(terms >> 64)) ^ solved.constant
    values |= (values >> solved.slot & 1) << last
    return values & ~slot | value << solved.slot


cdef inline uint32_t erased_bits(Code code, Received received, size_t at) noexcept nogil:
    cdef uint32_t rotation = code.formats[code.format_at[at]].redundancy_bits
    return received.erased[at] & ~(<uint32_t>code.frozen_at[at] << rotation)


cdef class Elimination:
    def __init__(self, Code code):
        self.code = code
        self.log.resize(code.n)  # there is at most one unknown for each bit

    cdef Outcome decode(self, Received received, uint16_t* payloads) noexcept nogil:
        """Write payloads that agree with every received bit, unless the result is CONTRADICTORY."""
        cdef States states
        cdef const SymbolFormat* fmt
        cdef size_t at
        states.offset.state, states.open = self.code.initial_state, 0
        states.ambiguous, states.log = False, self.log.data()
        for at in range(self.code.length):
            states.symbol = at
            fmt = &self.code.formats[self.code.format_at[at]]
            if not process_symbol(
                &states, fmt, received.symbols[at], erased_bits(self.code, received, at)
            ):
                return CONTRADICTORY
            if states.open + 16 >= MAX_OPEN:
                drop_dependent(&states)
        if self.code.ending != NONE and not end_at(&states, received.end_states[BACKWARD]):
            return CONTRADICTORY
        while states.open:
            states.ambiguous = True
            eliminate(&states, states.open - 1, 0, 0)
        self.substitute(received, states.log, payloads)
        return AMBIGUOUS if states.ambiguous else UNIQUE

    cdef void substitute(self, Received received, Solved* end, uint16_t* payloads) noexcept nogil:
        """Find the erased payload bits by back-substitution, from the last symbol to the first."""
        cdef Subset values = 0
        cdef uint32_t count = 0, rotation, unknown, bit, fresh
        cdef Py_ssize_t at
        for at in range(<Py_ssize_t>self.code.length - 1, -1, -1):
            while end != self.log.data() and (end - 1).symbol == at:
                end -= 1
                values = undo_elimination(values, end, count)
                count += 1
            rotation = self.code.formats[self.code.format_at[at]].redundancy_bits
            unknown = erased_bits(self.code, received, at) >> rotation
            count -= popcount(unknown)
            fresh = <uint32_t>(values >> count)
            values &= (<Subset>1 << count) - 1
            payloads[at] = received.symbols[at] >> rotation
            while unknown:
                bit = unknown & -unknown
                payloads[at] |= bit * (fresh & 1)
                unknown ^= bit
                fresh >>= 1
