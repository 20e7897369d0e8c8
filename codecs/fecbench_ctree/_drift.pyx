# distutils: extra_compile_args = -finline-limit=2000
# cython: auto_pickle=False
"""The search of a frame that has lost or gained bits.

As ever, a node is a guess at the payloads up to some symbol. All the patterns of deletions and
duplications that lead to its state are merged in it: those that end at the same position add their
probabilities, and the positions lie side by side in its band. So no state is ever made twice.
"""

from libc.math cimport log2, lround
from libc.stdint cimport int32_t, uint8_t, uint32_t
from libc.string cimport memset

from fecbench_ctree._arrivals cimport OVERRUN
from fecbench_ctree._band cimport (
    NARROW, PAYLOAD_MASK, NarrowBand, WideBand, centre, head_of, key_of
)
from fecbench_ctree._bits cimport prefetch
from fecbench_ctree._code cimport BACKWARD, FORWARD, NONE, SIDE, Code, step
from fecbench_ctree._forks cimport NO_LIMIT, follow, key_of_child, next_key, open_fork
from fecbench_ctree._memory cimport release, reserve, trim
from fecbench_ctree._metric cimport UNIT
from fecbench_ctree._queue cimport (
    CEILING, CHOICE_BITS, GROUP, ROOT_WEIGHT, Node, Turn, choice_of, depth_of, dequeue, enqueue,
    gather
)
from fecbench_ctree._tree cimport CROWDED, ROOT, shape_after

cdef enum:
    # Tables that serve only one frame pay once a tree has gone so many steps without a new best.
    STUCK = 32

cdef int32_t[256] LOGARITHMS = [lround(<int>UNIT * log2(1 + (i + 0.5) / 256)) for i in range(256)]


cdef inline int32_t lg(uint32_t key) noexcept nogil:
    """Of the mass in a key, in units of weight."""
    return (<int32_t>(key >> 23) - 127) * <int>UNIT + LOGARITHMS[key >> CHOICE_BITS & 255]


cdef inline uint8_t* spread_of(DriftTree tree, size_t node) noexcept nogil:
    return <uint8_t*>tree.spreads.data + node * tree.arrivals.places


cdef inline float spread_child(DriftTree tree, uint32_t x) noexcept nogil:
    """Store the spread of the next node, a child of the visited one, and return its mass."""
    cdef bint tabled = tree.arrivals.size >= 0 or tree.count - tree.best > STUCK
    cdef NarrowBand narrow
    cdef WideBand wide
    if tree.arrivals.places == NARROW:
        return follow(tree.fork, &narrow, x, spread_of(tree, tree.count), tabled)
    return follow(tree.fork, &wide, x, spread_of(tree, tree.count), tabled)


cdef inline int visit(DriftTree tree, uint32_t node) except -1 nogil:
    cdef const Node* own = &tree.queue.nodes[node]
    # With no state to end in, the frame's length is all that checks the last symbol.
    cdef bint closing = tree.code.ending == NONE and depth_of(own) == tree.code.length - 1
    return open_fork(
        tree.fork, shape_after(tree, depth_of(own)), own.state, spread_of(tree, node), closing
    )


cdef inline int32_t offer(DriftTree tree, Turn turn, uint32_t limit) except? -1 nogil:
    """Point the visited node at its best child below a limit, and return that child's weight, or 0.

    `turn` has the weight that a child of mass 1 would have.
    """
    cdef uint32_t key = next_key(tree.fork, limit)
    cdef Node* node = &tree.queue.nodes[turn.node]
    node.place = node.place & ~PAYLOAD_MASK | key & PAYLOAD_MASK
    return turn.weight + lg(key) if key else 0


cdef inline int32_t first_offer(DriftTree tree, Turn turn) except? -1 nogil:
    """The same for the best child of a new node, whose own weight `turn` has."""
    if not 0 <= head_of(spread_of(tree, turn.node)) >> 1 <= tree.arrivals.count + <int>OVERRUN:
        return 0
    visit(tree, turn.node)
    turn.weight -= <int>UNIT * tree.fork.shape.payload_bits
    return offer(tree, turn, NO_LIMIT)


cdef inline int make_child(DriftTree tree, Turn* turn) except -1 nogil:
    """Make the child that the visited node points at, queue the next, and move the turn on."""
    cdef const Node* parent = &tree.queue.nodes[turn.node]
    cdef uint32_t x = choice_of(parent), child = tree.count
    cdef float mass = spread_child(tree, x)
    cdef uint32_t key = key_of_child(tree.fork, x, mass)
    tree.queue.nodes[child] = Node(
        step(&tree.fork.shape.moves[tree.side], parent.state, x),
        0,
        (depth_of(parent) + 1) << CHOICE_BITS,
    )
    tree.count += 1
    turn.weight -= lg(key)
    enqueue(&tree.queue, turn.node, offer(tree, turn[0], key))
    turn[0] = Turn(child, turn.weight + lg(key_of(mass, 0)))
    return 0


cdef inline int dive(DriftTree tree, Turn turn, uint32_t end, uint32_t far_enough) except -1 nogil:
    """Make a child, and so on down while nothing queued is heavier. Return whether to stop."""
    cdef uint32_t depth
    cdef bint stop
    visit(tree, turn.node)
    while True:
        make_child(tree, &turn)
        depth = depth_of(&tree.queue.nodes[turn.node])
        if depth > tree.reach:
            tree.reach, tree.first_at[depth] = depth, turn.node
        if turn.weight > tree.best_weight:
            tree.best, tree.best_weight = turn.node, turn.weight
        stop = tree.count == end or depth >= far_enough or turn.weight > CEILING
        turn.weight = first_offer(tree, turn) if depth < tree.code.length else 0
        if stop or turn.weight < max(tree.queue.top, 1):
            enqueue(&tree.queue, turn.node, turn.weight)
            return stop


cdef class DriftTree(Tree):
    def __init__(self, Code code, int side):
        super().__init__(code, side)
        self.arrivals = Arrivals(code, side)
        self.fork = Fork(code, self.arrivals)

    def __dealloc__(self):
        release(&self.spreads)

    cdef int make_room(self, size_t nodes) except -1 nogil:
        reserve(&self.spreads, nodes * self.arrivals.places)
        return Tree.make_room(self, nodes)

    cdef int plant(self, const Frame* frame, uint64_t state) except -1 nogil:
        self.arrivals.read(frame)
        self.fork.start()
        self.sow(state)
        memset(spread_of(self, ROOT), 0, self.arrivals.places)
        spread_of(self, ROOT)[centre(self.arrivals.places)] = 255
        enqueue(&self.queue, ROOT, first_offer(self, Turn(ROOT, ROOT_WEIGHT)))
        return 0

    cdef int grow(self, uint32_t steps, uint32_t far_enough) except -1 nogil:
        cdef uint32_t end = self.count + steps
        cdef Turn turn
        cdef Turn batch[GROUP]
        cdef size_t waiting = 0
        cdef bint stop = False
        self.make_room(<size_t>self.count + steps)
        while not stop and (waiting or self.queue.top):
            if not waiting and self.count - self.best > CROWDED:
                waiting = gather(&self.queue, batch)
                for turn in batch[:waiting]:
                    prefetch(spread_of(self, turn.node))
            elif not waiting:
                batch[0], waiting = dequeue(&self.queue), 1
            waiting -= 1
            stop = dive(self, batch[waiting], end, far_enough)
        self.rest(batch, waiting)
        return 0

    cdef void give_back(self) noexcept nogil:
        Tree.give_back(self)
        trim(&self.spreads)
        trim(&self.arrivals.memory)


cdef inline bint hopeless(Code code, const Frame* frame) noexcept nogil:
    """Whether more bits arrived than could have, or too few to tell the message."""
    cdef size_t told = 64 if code.ending == SIDE else 0
    cdef int32_t at
    for at in range(frame.count):
        told += frame.llr[at] != 0
    return told < code.k or <size_t>frame.count > 2 * code.length * code.symbol_bits


cdef class DriftSearch(Search):
    def __init__(self, Code code, max_steps, bint both_ways, bint improved):
        trees = DriftTree(code, FORWARD), DriftTree(code, BACKWARD)
        super().__init__(*trees, max_steps, both_ways, improved)

    cdef int decode(
        self, const Frame* frame, uint64_t final_state, int64_t max_steps, uint16_t* payloads
    ) except -1 nogil:
        """Return whether the trees met. If not, write the best paths and, between, what arrived."""
        self.steps = 0
        if hopeless(self.code, frame):
            self.copy_payloads(frame, payloads)
            return False
        (<DriftTree>self.forward).plant(frame, self.code.initial_state)
        if self.both_ways:
            (<DriftTree>self.backward).plant(frame, final_state)
        else:
            self.backward.sow(final_state)
        cdef bint met = self.grow(max_steps)
        if not met:
            self.copy_payloads(frame, payloads)
        self.trace(met, payloads)
        return met

    cdef void copy_payloads(self, const Frame* frame, uint16_t* payloads) noexcept nogil:
        """The bits that arrived, stretched evenly over the frame."""
        cdef size_t at, bit, size = self.code.symbol_bits, sent = self.code.length * size
        for at in range(self.code.length):
            payloads[at] = 0
            for bit in range(shape_after(self.forward, at).payload_bits * (frame.count > 0)):
                payloads[at] <<= 1
                payloads[at] |= frame.llr[(at * size + bit) * frame.count // sent] < 0
