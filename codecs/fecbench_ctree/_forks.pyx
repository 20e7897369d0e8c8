# distutils: extra_compile_args = -finline-limit=2000
# cython: auto_pickle=False
"""Ranks the children of a node when bits may be lost or doubled.

A child's mass is linear in its parent's band, so it is a short sum over a table for each position.
Where tables would be too large, or not pay, the children are explored bit by bit instead.
"""

from libc.string cimport memset

from fecbench_ctree._arrivals cimport least_mass
from fecbench_ctree._band cimport PAYLOAD_MASK, WIDE, NarrowBand, WideBand
from fecbench_ctree._bits cimport leading_zeros
from fecbench_ctree._code cimport FORWARD
from fecbench_ctree._memory cimport release, reserve
from fecbench_kernel cimport check_signals

cdef enum:
    POLL = 1 << 20

cdef float ROUNDING = 1.001


cdef inline uint32_t reordered(Fork fork, uint32_t bits) noexcept nogil:
    """The word of a symbol, or the symbol of a word."""
    if fork.side == FORWARD:
        return bits
    cdef uint32_t mirrored = 0
    cdef size_t index
    for index in range(fork.arrivals.symbol_bits):
        mirrored = mirrored << 1 | bits >> index & 1
    return mirrored


cdef inline int poll(Fork fork) except -1 nogil:
    """A step can be so long that the search's own count of steps would answer signals too late."""
    if fork.visits > POLL:
        fork.visits = 0
        check_signals()
    return 0


cdef void prefix_bit(
    Arrivals arrivals, int32_t position, const float* later, size_t count, float* masses
) noexcept nogil:
    """From the masses of `count` endings at this position and the next two, those of the endings
    that are one bit longer."""
    cdef float once, twice, lost = arrivals.lost
    cdef size_t bit, i
    for bit in range(2):
        once = arrivals.once[bit][position].values[0]
        twice = arrivals.twice[bit][position].values[0] if arrivals.doubles else 0
        for i in range(count):
            masses[bit * count + i] = (
                least_mass() + lost * later[i] + once * later[count + i]
                + twice * later[2 * count + i]
            )


cdef int fill_slot(Fork fork, int32_t position) except -1 nogil:
    cdef size_t i, known, size = fork.arrivals.symbol_bits
    cdef uint32_t name = fork.arrivals.names[position], slot = name % <uint32_t>SLOTS
    cdef float* later = fork.scratch.data()
    cdef float* masses = later + fork.scratch.size() // 2
    for i in range(2 * size + 1):
        later[i] = 1
    for known in range(size):  # bits at the end of the word
        for i in range(2 * (size - known) - 1):
            prefix_bit(
                fork.arrivals, position + i, later + (i << known), 1 << known,
                masses + (2 * i << known)
            )
        later, masses = masses, later
    reserve(&fork.alphabet.tables, <size_t>SLOTS * sizeof(float) << size)
    masses = <float*>fork.alphabet.tables.data + (slot << size)
    for i in range(1u << size):
        masses[i] = later[fork.alphabet.words[i]]
    fork.alphabet.names[slot] = name
    return 0


cdef int tabulate(Fork fork, int32_t first, int32_t count) except -1 nogil:
    """Make the tables that the open fork lacks, for so many positions from `first` on."""
    cdef int32_t position
    cdef uint32_t name
    for position in range(first, first + count):
        name = fork.arrivals.names[position]
        if fork.alphabet.names[name % <uint32_t>SLOTS] != name:
            fill_slot(fork, position)
            fork.visits += 1u << fork.arrivals.symbol_bits
    return poll(fork)


cdef int look_up_wide(Fork fork) except -1 nogil:
    return look_up(fork, WIDE, RANKED_IF_WIDE)


cdef void descend(Fork fork, AnyBand band, uint32_t word, size_t index) noexcept nogil:
    """Branch and bound, over the children whose words start as this one does, up to `index`."""
    cdef AnyBand other
    cdef uint32_t key, x, free
    while key_of(band.total() * fork.bounds[index], PAYLOAD_MASK) > fork.found:
        if index == fork.arrivals.symbol_bits:
            x = reordered(fork, word) >> fork.shape.redundancy_bits
            key = key_of(mass_of_child(fork, band), x)
            if key < fork.limit:
                fork.found = max(fork.found, key)
            return
        fork.visits += 1
        free = fork.alphabet.free[index]
        if free:
            other = send_bit(fork.arrivals, band, fork.first, word ^ free, index)
        band = send_bit(fork.arrivals, band, fork.first, word, index)
        index += 1
        if free and other.total() > band.total():
            descend(fork, other, word ^ free, index)
        elif free:
            descend(fork, band, word, index)
            band, word = other, word ^ free


cdef int explore(Fork fork, uint32_t limit) except -1 nogil:
    cdef NarrowBand narrow
    cdef WideBand wide
    fork.limit, fork.found = limit, 0
    if fork.arrivals.places == NARROW:
        narrow.from_bytes(fork.spread)
        descend(fork, narrow, fork.alphabet.words[fork.shown], 0)
    else:
        wide.from_bytes(fork.spread)
        descend(fork, wide, fork.alphabet.words[fork.shown], 0)
    poll(fork)
    return fork.found if fork.found > PAYLOAD_MASK else 0


cdef class Fork:
    def __init__(self, Code code, Arrivals arrivals):
        self.code, self.side, self.arrivals, self.tuned_size = code, arrivals.side, arrivals, -1
        self.alphabets.resize(2)
        for index in range(code.shapes.size()):
            if self.alphabets[code.shapes[index].payload_bits & 1].words.empty():
                self.spell(&code.shapes[index])
        self.scratch.resize(4 << min(code.symbol_bits, <size_t>MAX_TABLED_BITS))

    def __dealloc__(self):
        cdef size_t index
        for index in range(self.alphabets.size()):
            release(&self.alphabets[index].tables)

    cdef int spell(self, const Shape* shape) except -1:
        """Fill an alphabet. The immediate checks are linear, and depend on the sizes alone."""
        cdef Alphabet* alphabet = &self.alphabets[shape.payload_bits & 1]
        cdef uint32_t x, shown, word, size = self.code.symbol_bits
        alphabet.has_tables = shape.payload_bits >= 2 and size <= MAX_TABLED_BITS
        for shown in range(shape.mask + 1):
            for x in range(1u << shape.payload_bits):
                word = reordered(self, x << shape.redundancy_bits | shown ^ shape.check[x])
                alphabet.words.push_back(word)
                if x and not shown:
                    alphabet.free[leading_zeros(word) - (64 - size)] = word
        return 0

    cdef void start(self) noexcept nogil:
        """Take up the frame that the arrivals have read."""
        cdef float size = self.arrivals.size, bound = ROUNDING
        cdef int index
        for index in range(self.arrivals.symbol_bits, -1, -1):
            self.bounds[index] = bound
            bound *= 2 - self.arrivals.lost
        if size < 0 or size != self.tuned_size or self.arrivals.deletion != self.tuned_deletion:
            for index in range(2):
                memset(self.alphabets[index].names, 0xFF, SLOTS * sizeof(uint32_t))
        self.tuned_size, self.tuned_deletion = size, self.arrivals.deletion
