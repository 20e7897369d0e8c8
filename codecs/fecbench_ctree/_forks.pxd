from libc.stdint cimport int32_t, uint8_t, uint16_t, uint32_t, uint64_t
from libcpp.vector cimport vector

from fecbench_ctree._arrivals cimport Arrivals, send_bit
from fecbench_ctree._band cimport (
    NARROW, AnyBand, centre, greatest_below, head_of, keep, key_of, mass_in, mix
)
from fecbench_ctree._code cimport Code, Shape
from fecbench_ctree._memory cimport Block

cdef enum:
    MAX_TABLED_BITS = 10
    SLOTS = 2048  # positions whose tables are at hand; at least 2^MAX_TABLED_BITS
    # Tables rank children by so many places around the mean of their parent's band.
    RANKED_IF_NARROW = 4
    RANKED_IF_WIDE = 12
    NO_LIMIT = 0x7F800000

# The symbols with one size of payload. A word is a symbol's bits in the order that the tree meets
# them, the first highest.
cdef cppclass Alphabet:
    bint has_tables
    vector[uint16_t] words  # by the state's redundancy bits << payload bits | payload
    uint16_t free[16]  # by bit of a word: what leads to a sibling that first differs there, or 0
    # For each slot, the mass of each of `words` from one position, and that position's name.
    Block tables
    uint32_t names[SLOTS]


# One node, ready to have its children ranked.
cdef class Fork:
    cdef Code code
    cdef int side
    cdef Arrivals arrivals
    cdef vector[Alphabet] alphabets  # by the parity of the payload's size
    cdef float tuned_size
    cdef double tuned_deletion
    cdef float bounds[17]  # the most that a mass can grow from each bit of a symbol on
    cdef vector[float] scratch
    cdef size_t visits  # of bits, since signals were last checked

    cdef const Shape* shape
    cdef Alphabet* alphabet
    cdef const uint8_t* spread
    cdef int32_t first  # the position of its place 0
    cdef uint32_t shown  # where the words of its children start
    cdef bint tabled, closing
    cdef uint32_t keys[1 << (MAX_TABLED_BITS - 1)]  # if it is tabled
    cdef uint32_t limit, found  # while it is explored

    cdef int spell(self, const Shape* shape) except -1
    cdef void start(self) noexcept nogil


cdef int tabulate(Fork fork, int32_t first, int32_t count) except -1 nogil
cdef int look_up_wide(Fork fork) except -1 nogil
cdef int explore(Fork fork, uint32_t limit) except -1 nogil


cdef inline int look_up(Fork fork, int32_t places, int32_t count) except -1 nogil:
    """Fill the keys from the tables of `count` places."""
    cdef int32_t i, lowest = centre(places) - count // 2, first = fork.first + lowest
    cdef const uint32_t* names = fork.arrivals.names + first
    cdef const uint32_t* held = fork.alphabet.names
    cdef const float* rows[RANKED_IF_WIDE]
    cdef float shares[RANKED_IF_WIDE]
    cdef uint32_t missing = 0
    for i in range(count):
        missing |= held[names[i] % <uint32_t>SLOTS] ^ names[i]
    if missing:
        tabulate(fork, first, count)
    cdef const float* tables = <float*>fork.alphabet.tables.data + fork.shown
    for i in range(count):
        rows[i] = tables + (names[i] % <uint32_t>SLOTS << fork.arrivals.symbol_bits)
        shares[i] = mass_in(fork.spread[lowest + i])
    mix(rows, shares, count, 1 << fork.shape.payload_bits, fork.keys)
    return 0


cdef inline int open_fork(
    Fork fork, const Shape* shape, uint64_t state, const uint8_t* spread, bint closing
) except -1 nogil:
    """`closing` asks that the children use up the received bits exactly."""
    cdef Alphabet* alphabet = &fork.alphabets[shape.payload_bits & 1]
    fork.shape, fork.alphabet, fork.closing = shape, alphabet, closing
    fork.spread, fork.first = spread, (head_of(spread) >> 1) - centre(fork.arrivals.places)
    fork.shown = (state >> shape.moves[fork.side].checked & shape.mask) << shape.payload_bits
    fork.tabled = head_of(spread) & alphabet.has_tables and not closing
    if not fork.tabled:
        return 0
    if fork.arrivals.places == NARROW:
        return look_up(fork, NARROW, RANKED_IF_NARROW)
    return look_up_wide(fork)


cdef inline int32_t first_of_child(Fork fork) noexcept nogil:
    return fork.first + fork.arrivals.moved[fork.arrivals.symbol_bits]


cdef inline float mass_of_child(Fork fork, AnyBand band) noexcept nogil:
    return band.at(fork.arrivals.count - first_of_child(fork)) if fork.closing else band.total()


cdef inline float follow(
    Fork fork, AnyBand* band, uint32_t x, uint8_t* spread, bint tabled
) noexcept nogil:
    """Store the spread of the child with this payload, and return its mass. `band` is scratch."""
    cdef uint32_t word = fork.alphabet.words[fork.shown | x]
    cdef size_t index
    band.from_bytes(fork.spread)
    for index in range(fork.arrivals.symbol_bits):
        band[0] = send_bit(fork.arrivals, band[0], fork.first, word, index)
    keep(spread, band[0], first_of_child(fork), tabled)
    return mass_of_child(fork, band[0])


cdef inline uint32_t key_of_child(Fork fork, uint32_t x, float mass) noexcept nogil:
    return fork.keys[x] if fork.tabled else key_of(mass, x)


cdef inline int next_key(Fork fork, uint32_t limit) except -1 nogil:
    """The key of the heaviest child below a limit, or 0 if there is none."""
    if fork.tabled:
        return greatest_below(fork.keys, 1 << fork.shape.payload_bits, limit)
    return explore(fork, limit)
