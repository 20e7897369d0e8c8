# Declarations and inline functions of the child ranker. See _child_ranker.pyx.

from libc.stdint cimport int32_t, uint8_t, uint16_t, uint32_t, uint64_t
from libcpp.vector cimport vector

from fecbench_ctree._band cimport (
    NARROW, AnyBand, centre, greatest_below, header_of, key_of, pack_band, unpack_mass,
    weighted_sum_keys
)
from fecbench_ctree._code cimport Code, SymbolFormat
from fecbench_ctree._drift_metrics cimport DriftBranchMetrics, send_bit
from fecbench_ctree._memory cimport Block

cdef enum:
    MAX_TABLED_BITS = 10
    SLOTS = 2048  # positions whose tables are cached; at least 2^MAX_TABLED_BITS
    # Ranking by table uses only this many cells around the mean of the parent's band.
    RANKED_IF_NARROW = 4
    RANKED_IF_WIDE = 12
    NO_LIMIT = 0x7F800000

# All symbols with one payload size. A word is a symbol's bits in the order in which the tree reads
# them, with the first in the highest bit.
cdef cppclass Alphabet:
    bint has_tables
    vector[uint16_t] words  # indexed by the state's redundancy bits << payload bits | payload
    # For each bit of a word, the XOR that gives a sibling which first differs at that bit, or 0 if
    # there is none.
    uint16_t sibling_xor[16]
    # Each slot caches the mass of every word from one position, and that position's table id.
    Block tables
    uint32_t table_ids[SLOTS]


# Ranks the children of one node at a time, the parent.
cdef class ChildRanker:
    cdef Code code
    cdef int direction
    cdef DriftBranchMetrics branches
    cdef vector[Alphabet] alphabets  # indexed by the parity of the payload size
    cdef float cached_magnitude
    cdef double cached_deletion
    # The largest factor by which a mass can grow from each bit to the symbol's end.
    cdef float bounds[17]
    cdef vector[float] scratch
    cdef size_t visits  # bits processed since signals were last checked

    # The fields below describe the current parent.
    cdef const SymbolFormat* fmt
    cdef Alphabet* alphabet
    cdef const uint8_t* packed_band
    cdef int32_t first  # the position of cell 0 of the band
    cdef uint32_t word_offset  # where the children's words start in `alphabet.words`
    cdef bint tabled, is_last
    cdef uint32_t keys[1 << (MAX_TABLED_BITS - 1)]  # valid if `tabled` is set
    cdef uint32_t limit, found  # used during branch and bound

    cdef int build_alphabet(self, const SymbolFormat* fmt) except -1
    cdef void start(self) noexcept nogil


cdef int tabulate(ChildRanker ranker, int32_t first, int32_t count) except -1 nogil
cdef int look_up_wide(ChildRanker ranker) except -1 nogil
cdef int branch_and_bound(ChildRanker ranker, uint32_t limit) except -1 nogil


cdef inline int look_up(ChildRanker ranker, int32_t width, int32_t count) except -1 nogil:
    """Compute the sort key of every child from the tables of `count` cells."""
    cdef int32_t i, lowest = centre(width) - count // 2, first = ranker.first + lowest
    cdef const uint32_t* table_ids = ranker.branches.table_ids + first
    cdef const uint32_t* cached = ranker.alphabet.table_ids
    cdef const float* rows[RANKED_IF_WIDE]
    cdef float weights[RANKED_IF_WIDE]
    cdef uint32_t missing = 0
    for i in range(count):
        missing |= cached[table_ids[i] % <uint32_t>SLOTS] ^ table_ids[i]
    if missing:
        tabulate(ranker, first, count)
    cdef const float* tables = <float*>ranker.alphabet.tables.data + ranker.word_offset
    for i in range(count):
        rows[i] = tables + (table_ids[i] % <uint32_t>SLOTS << ranker.branches.symbol_bits)
        weights[i] = unpack_mass(ranker.packed_band[lowest + i])
    weighted_sum_keys(rows, weights, count, 1 << ranker.fmt.payload_bits, ranker.keys)
    return 0


cdef inline int set_parent(
    ChildRanker ranker, const SymbolFormat* fmt, uint64_t state, const uint8_t* packed_band,
    bint is_last
) except -1 nogil:
    """Select the node whose children are ranked next.

    If `is_last` is set, the children must use up the received bits exactly.
    """
    cdef Alphabet* alphabet = &ranker.alphabets[fmt.payload_bits & 1]
    ranker.fmt, ranker.alphabet, ranker.is_last = fmt, alphabet, is_last
    ranker.packed_band = packed_band
    ranker.first = (header_of(packed_band) >> 1) - centre(ranker.branches.width)
    ranker.word_offset = (
        (state >> fmt.updates[ranker.direction].check_shift & fmt.mask) << fmt.payload_bits
    )
    ranker.tabled = header_of(packed_band) & alphabet.has_tables and not is_last
    if not ranker.tabled:
        return 0
    if ranker.branches.width == NARROW:
        return look_up(ranker, NARROW, RANKED_IF_NARROW)
    return look_up_wide(ranker)


cdef inline int32_t first_of_child(ChildRanker ranker) noexcept nogil:
    return ranker.first + ranker.branches.moved[ranker.branches.symbol_bits]


cdef inline float mass_of_child(ChildRanker ranker, AnyBand band) noexcept nogil:
    if ranker.is_last:
        return band.at(ranker.branches.count - first_of_child(ranker))
    return band.total()


cdef inline float compute_child_band(
    ChildRanker ranker, AnyBand* band, uint32_t x, uint8_t* packed_band, bint tabled
) noexcept nogil:
    """Store the packed band of the child with payload `x`, and return the child's mass.

    `band` is scratch space, and its type selects the width.
    """
    cdef uint32_t word = ranker.alphabet.words[ranker.word_offset | x]
    cdef size_t index
    band.from_bytes(ranker.packed_band)
    for index in range(ranker.branches.symbol_bits):
        band[0] = send_bit(ranker.branches, band[0], ranker.first, word, index)
    pack_band(packed_band, band[0], first_of_child(ranker), tabled)
    return mass_of_child(ranker, band[0])


cdef inline uint32_t key_of_child(ChildRanker ranker, uint32_t x, float mass) noexcept nogil:
    return ranker.keys[x] if ranker.tabled else key_of(mass, x)


cdef inline int next_key(ChildRanker ranker, uint32_t limit) except -1 nogil:
    """Return the greatest sort key of any child that is below `limit`, or 0 if there is none."""
    if ranker.tabled:
        return greatest_below(ranker.keys, 1 << ranker.fmt.payload_bits, limit)
    return branch_and_bound(ranker, limit)
