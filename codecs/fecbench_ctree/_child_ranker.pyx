# distutils: extra_compile_args = -finline-limit=2000
# cython: auto_pickle=False
"""Ranks the children of a node by probability mass, on a channel with deletions and duplications.

A child's mass is linear in its parent's band, so it is a short weighted sum of tables, one for each
position. Where tables would be too large, or used too seldom, the next child is found by branch and
bound over the bits of the symbol.
"""

from libc.string cimport memset

from fecbench_ctree._band cimport PAYLOAD_MASK, WIDE, NarrowBand, WideBand
from fecbench_ctree._bits cimport leading_zeros
from fecbench_ctree._code cimport FORWARD
from fecbench_ctree._drift_metrics cimport mass_floor
from fecbench_ctree._memory cimport release, reserve
from fecbench_kernel cimport check_signals

cdef enum:
    POLL = 1 << 20

cdef float ROUNDING = 1.001


cdef inline uint32_t reordered(ChildRanker ranker, uint32_t bits) noexcept nogil:
    """Convert a symbol to a word, or back. The backward tree reads the bits in reverse order."""
    if ranker.direction == FORWARD:
        return bits
    cdef uint32_t mirrored = 0
    cdef size_t index
    for index in range(ranker.branches.symbol_bits):
        mirrored = mirrored << 1 | bits >> index & 1
    return mirrored


cdef inline int poll(ChildRanker ranker) except -1 nogil:
    """Check for signals. One step can take so long that the search's own check comes too late."""
    if ranker.visits > POLL:
        ranker.visits = 0
        check_signals()
    return 0


cdef void prefix_bit(
    DriftBranchMetrics branches, int32_t position, const float* later, size_t count, float* masses
) noexcept nogil:
    """Compute the masses of the word suffixes that are one bit longer than those in `later`.

    `later` has the masses of `count` suffixes, at this position and at the next two.
    """
    cdef float once, twice, deleted = branches.deleted
    cdef size_t bit, i
    for bit in range(2):
        once = branches.once[bit][position].values[0]
        twice = branches.twice[bit][position].values[0] if branches.has_duplication else 0
        for i in range(count):
            masses[bit * count + i] = (
                mass_floor() + deleted * later[i] + once * later[count + i]
                + twice * later[2 * count + i]
            )


cdef int fill_slot(ChildRanker ranker, int32_t position) except -1 nogil:
    """Compute the mass of every word that starts at `position`, and cache the table."""
    cdef size_t i, known, size = ranker.branches.symbol_bits
    cdef uint32_t table_id = ranker.branches.table_ids[position], slot = table_id % <uint32_t>SLOTS
    cdef float* later = ranker.scratch.data()
    cdef float* masses = later + ranker.scratch.size() // 2
    for i in range(2 * size + 1):
        later[i] = 1
    for known in range(size):  # the length of the suffixes in `later`
        for i in range(2 * (size - known) - 1):
            prefix_bit(
                ranker.branches, position + i, later + (i << known), 1 << known,
                masses + (2 * i << known)
            )
        later, masses = masses, later
    reserve(&ranker.alphabet.tables, <size_t>SLOTS * sizeof(float) << size)
    masses = <float*>ranker.alphabet.tables.data + (slot << size)
    for i in range(1u << size):
        masses[i] = later[ranker.alphabet.words[i]]
    ranker.alphabet.table_ids[slot] = table_id
    return 0


cdef int tabulate(ChildRanker ranker, int32_t first, int32_t count) except -1 nogil:
    """Compute the missing tables for `count` positions, starting at `first`."""
    cdef int32_t position
    cdef uint32_t table_id
    for position in range(first, first + count):
        table_id = ranker.branches.table_ids[position]
        if ranker.alphabet.table_ids[table_id % <uint32_t>SLOTS] != table_id:
            fill_slot(ranker, position)
            ranker.visits += 1u << ranker.branches.symbol_bits
    return poll(ranker)


cdef int look_up_wide(ChildRanker ranker) except -1 nogil:
    return look_up(ranker, WIDE, RANKED_IF_WIDE)


cdef void descend(ChildRanker ranker, AnyBand band, uint32_t word, size_t index) noexcept nogil:
    """Search the children whose words share their first `index` bits with `word`."""
    cdef AnyBand other
    cdef uint32_t key, x, sibling_xor
    while key_of(band.total() * ranker.bounds[index], PAYLOAD_MASK) > ranker.found:
        if index == ranker.branches.symbol_bits:
            x = reordered(ranker, word) >> ranker.fmt.redundancy_bits
            key = key_of(mass_of_child(ranker, band), x)
            if key < ranker.limit:
                ranker.found = max(ranker.found, key)
            return
        ranker.visits += 1
        sibling_xor = ranker.alphabet.sibling_xor[index]
        if sibling_xor:
            other = send_bit(ranker.branches, band, ranker.first, word ^ sibling_xor, index)
        band = send_bit(ranker.branches, band, ranker.first, word, index)
        index += 1
        if sibling_xor and other.total() > band.total():
            descend(ranker, other, word ^ sibling_xor, index)
        elif sibling_xor:
            descend(ranker, band, word, index)
            band, word = other, word ^ sibling_xor


cdef int branch_and_bound(ChildRanker ranker, uint32_t limit) except -1 nogil:
    """Return the greatest sort key of any child that is below `limit`, or 0, without tables."""
    cdef NarrowBand narrow
    cdef WideBand wide
    ranker.limit, ranker.found = limit, 0
    if ranker.branches.width == NARROW:
        narrow.from_bytes(ranker.packed_band)
        descend(ranker, narrow, ranker.alphabet.words[ranker.word_offset], 0)
    else:
        wide.from_bytes(ranker.packed_band)
        descend(ranker, wide, ranker.alphabet.words[ranker.word_offset], 0)
    poll(ranker)
    return ranker.found if ranker.found > PAYLOAD_MASK else 0


cdef class ChildRanker:
    def __init__(self, Code code, DriftBranchMetrics branches):
        self.code, self.direction, self.branches = code, branches.direction, branches
        self.cached_magnitude = -1
        self.alphabets.resize(2)
        for index in range(code.formats.size()):
            if self.alphabets[code.formats[index].payload_bits & 1].words.empty():
                self.build_alphabet(&code.formats[index])
        self.scratch.resize(4 << min(code.symbol_bits, <size_t>MAX_TABLED_BITS))

    def __dealloc__(self):
        cdef size_t index
        for index in range(self.alphabets.size()):
            release(&self.alphabets[index].tables)

    cdef int build_alphabet(self, const SymbolFormat* fmt) except -1:
        """Fill the alphabet of one payload size.

        All formats of that size share it, because the immediate checks depend only on the sizes.
        """
        cdef Alphabet* alphabet = &self.alphabets[fmt.payload_bits & 1]
        cdef uint32_t x, state_bits, word, size = self.code.symbol_bits
        alphabet.has_tables = fmt.payload_bits >= 2 and size <= MAX_TABLED_BITS
        for state_bits in range(fmt.mask + 1):
            for x in range(1u << fmt.payload_bits):
                word = reordered(self, x << fmt.redundancy_bits | state_bits ^ fmt.check[x])
                alphabet.words.push_back(word)
                if x and not state_bits:
                    alphabet.sibling_xor[leading_zeros(word) - (64 - size)] = word
        return 0

    cdef void start(self) noexcept nogil:
        """Prepare for the frame that `branches` has just read, and drop tables that are stale."""
        cdef float magnitude = self.branches.magnitude, bound = ROUNDING
        cdef int index
        for index in range(self.branches.symbol_bits, -1, -1):
            self.bounds[index] = bound
            bound *= 2 - self.branches.deleted
        if (
            magnitude < 0
            or magnitude != self.cached_magnitude
            or self.branches.deletion != self.cached_deletion
        ):
            for index in range(2):
                memset(self.alphabets[index].table_ids, 0xFF, SLOTS * sizeof(uint32_t))
        self.cached_magnitude, self.cached_deletion = magnitude, self.branches.deletion
