from libc.stdint cimport int32_t, uint16_t, uint32_t, uint64_t
from libcpp.vector cimport vector

from fecbench_ctree._arrivals cimport Arrivals, send_bit
from fecbench_ctree._band cimport (
    CENTRE, PLACES, Band, Spread, centre_of, from_bytes, greatest_below, key_of, mix, total
)
from fecbench_ctree._code cimport Code, Shape
from fecbench_ctree._memory cimport Block

cdef enum:
    MAX_TABLED_BITS = 10
    SLOTS = 2048  # positions whose tables are at hand; at least 2^MAX_TABLED_BITS
    # Tables rank children by so many places around the mean of their parent's band.
    WIDE = 8
    NARROW = 4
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
    cdef bint narrow
    cdef vector[float] scratch
    cdef size_t visits  # of bits, since signals were last checked

    cdef const Shape* shape
    cdef Alphabet* alphabet
    cdef Band band
    cdef int32_t first  # the position of its place 0
    cdef uint32_t shown  # where the words of its children start
    cdef bint tabled, closing
    cdef uint32_t keys[1 << (MAX_TABLED_BITS - 1)]  # if it is tabled
    cdef uint32_t limit, found  # while it is explored

    cdef int spell(self, const Shape* shape) except -1
    cdef void start(self) noexcept nogil


cdef int tabulate(Fork fork, int32_t first, int32_t count) except -1 nogil
cdef int explore(Fork fork, uint32_t limit) except -1 nogil


cdef inline int look_up(Fork fork, int32_t count) except -1 nogil:
    """Fill the keys from the tables of so many places."""
    cdef int32_t i, lowest = <int>CENTRE - count // 2, first = fork.first + lowest
    cdef const uint32_t* names = fork.arrivals.names + first
    cdef const uint32_t* held = fork.alphabet.names
    cdef const float* rows[WIDE]
    cdef float shares[WIDE]
    cdef uint32_t missing = 0
    for i in range(count):
        missing |= held[names[i] % <uint32_t>SLOTS] ^ names[i]
    if missing:
        tabulate(fork, first, count)
    cdef const float* tables = <float*>fork.alphabet.tables.data + fork.shown
    for i in range(count):
        rows[i] = tables + (names[i] % <uint32_t>SLOTS << fork.arrivals.symbol_bits)
        shares[i] = fork.band.at(lowest + i)
    mix(rows, shares, count, 1 << fork.shape.payload_bits, fork.keys)
    return 0


cdef inline int open_fork(
    Fork fork, const Shape* shape, uint64_t state, const Spread* spread, bint closing
) except -1 nogil:
    """`closing` asks that the children use up the received bits exactly."""
    cdef Alphabet* alphabet = &fork.alphabets[shape.payload_bits & 1]
    fork.shape, fork.alphabet, fork.closing = shape, alphabet, closing
    fork.band, fork.first = from_bytes(spread), centre_of(spread) - <int>CENTRE
    fork.shown = (state >> shape.moves[fork.side].checked & shape.mask) << shape.payload_bits
    fork.tabled = spread.head & alphabet.has_tables and not closing
    if not fork.tabled:
        return 0
    return look_up(fork, NARROW) if fork.narrow else look_up(fork, WIDE)


cdef inline Band band_of_child(Fork fork, uint32_t x) noexcept nogil:
    cdef size_t index, size = fork.arrivals.symbol_bits
    cdef uint32_t word = fork.alphabet.words[fork.shown | x]
    cdef Band band = fork.band
    for index in range(size):
        band = send_bit(fork.arrivals, band, fork.first, index, word >> (size - 1 - index) & 1)
    return band


cdef inline int32_t first_of_child(Fork fork) noexcept nogil:
    return fork.first + fork.arrivals.moved[fork.arrivals.symbol_bits]


cdef inline float mass_of_child(Fork fork, Band band) noexcept nogil:
    if not fork.closing:
        return total(band)
    cdef int32_t place = fork.arrivals.count - first_of_child(fork)
    return band.at(place) if 0 <= place < <int>PLACES else 0


cdef inline uint32_t key_of_child(Fork fork, uint32_t x, float mass) noexcept nogil:
    return fork.keys[x] if fork.tabled else key_of(mass, x)


cdef inline int next_key(Fork fork, uint32_t limit) except -1 nogil:
    """The key of the heaviest child below a limit, or 0 if there is none."""
    if fork.tabled:
        return greatest_below(fork.keys, 1 << fork.shape.payload_bits, limit)
    return explore(fork, limit)
