# distutils: extra_compile_args = -finline-limit=2000
"""One correction tree. A step adds the heaviest child not yet made."""

from fecbench_ctree._bits cimport prefetch
from fecbench_ctree._code cimport payload_between, step
from fecbench_ctree._memory cimport release, reserve, trim
from fecbench_ctree._queue cimport (
    CEILING, CHOICE_BITS, GROUP, ROOT_WEIGHT, SLIDE, Node, Turn, choice_of, clear, depth_of,
    dequeue, enqueue, gather, slide
)
from fecbench_ctree._route cimport Site, syndrome_at
from fecbench_ctree._soft cimport NO_CHILD, first_child, next_child
from fecbench_ctree._windows cimport LAST, UNRANKED, Child, best_gain, child_of

# The step is compiled once for each kind of input. Hard input needs nothing but the sites.
cdef struct Hard:
    char unused

ctypedef fused Input:
    Hard
    SoftSymbol


cdef inline int32_t open_node(
    Node* node, const Site* site, uint32_t syndrome, const Input* symbols
) except? UNRANKED nogil:
    """Point a new node at its best child, and return that child's gain."""
    cdef uint32_t child
    if Input is Hard:
        prefetch(child_of(site.window, syndrome, 0))
        return best_gain(site.window, syndrome)
    else:
        child = first_child(symbols[site.at], syndrome)
        node.place |= child & 0xFFFF
        return symbols[site.at].clean_gain - <int32_t>(child >> 16)


cdef inline uint32_t take_child(
    Queue* queue, Turn turn, const Site* site, uint32_t syndrome, const Input* symbols
) noexcept nogil:
    """Return the payload of the child whose turn it is, and queue its next sibling."""
    cdef Node* parent = &queue.nodes[turn.node]
    cdef uint32_t choice = choice_of(parent), sibling, cost
    cdef Child child
    if Input is Hard:  # the choice is a rank
        child = child_of(site.window, syndrome, choice)[0]
        if child.drop != LAST:
            parent.place += 1
            enqueue(queue, turn.node, turn.weight - child.drop)
        return site.payload ^ child.correction
    else:  # the choice is a correction
        sibling = next_child(symbols[site.at], syndrome, choice, &cost)
        if sibling < NO_CHILD:
            parent.place ^= choice ^ sibling & 0xFFFF
            enqueue(queue, turn.node, turn.weight - <int32_t>((sibling >> 16) - cost))
        return site.payload ^ choice


cdef int run(
    AlignedTree tree, uint32_t steps, uint32_t far_enough, const Input* symbols
) except -1 nogil:
    # Local copies, which the compiler can keep in registers.
    cdef Queue queue = tree.queue
    cdef const Site* sites = tree.route.sites.data()
    cdef uint32_t* first_at = tree.first_at.data()
    cdef uint32_t count = tree.count, end = count + steps, reach = tree.reach, best = tree.best
    cdef int32_t best_weight = tree.best_weight
    cdef uint32_t length = tree.code.length, depth, syndrome, x
    cdef uint64_t state
    cdef const Site* site
    cdef Turn turn
    cdef Turn batch[GROUP]
    cdef size_t waiting = 0

    while count < end and (queue.top or waiting):
        if not waiting and count - best > CROWDED:
            waiting = gather(&queue, batch)
        if waiting:
            waiting -= 1
            turn = batch[waiting]
        else:
            turn = dequeue(&queue)
        state, depth = queue.nodes[turn.node].state, depth_of(&queue.nodes[turn.node])
        site = &sites[depth]
        syndrome = syndrome_at(site, state)

        while True:  # a child skips the queue when nothing there is heavier
            x = take_child(&queue, turn, site, syndrome, symbols)
            state = step(&site.window.move, state, x)
            site += 1
            depth += 1
            turn.node = count
            count += 1
            queue.nodes[turn.node].state, queue.nodes[turn.node].place = state, depth << CHOICE_BITS
            first_at[reach + 1] = turn.node
            reach = max(reach, depth)
            best = turn.node if turn.weight > best_weight else best
            best_weight = max(best_weight, turn.weight)
            if depth >= far_enough or turn.weight > CEILING:
                end = count
            if depth == length:
                break
            syndrome = syndrome_at(site, state)
            turn.weight += open_node(&queue.nodes[turn.node], site, syndrome, symbols)
            if turn.weight < queue.top or count == end:
                enqueue(&queue, turn.node, turn.weight)
                break

    tree.queue, tree.count, tree.reach = queue, count, reach
    tree.best, tree.best_weight = best, best_weight
    tree.rest(batch, waiting)
    return 0


cdef class Tree:
    """The nodes and their queue. What a child weighs is for a subclass to say."""

    def __init__(self, Code code, int side):
        self.code, self.side = code, side
        self.first_at.resize(code.length + 2, ROOT)
        self.queue.stacks = &self.stacks

    def __dealloc__(self):
        release(&self.memory)

    cdef int make_room(self, size_t nodes) except -1 nogil:
        reserve(&self.memory, nodes * sizeof(Node))
        self.queue.nodes = <Node*>self.memory.data
        return 0

    cdef int sow(self, uint64_t state) except -1 nogil:
        """Start again from one root, which is not yet queued."""
        clear(&self.queue)
        self.make_room(ROOT + 1)
        self.queue.nodes[ROOT] = Node(state, 0, 0)
        self.count, self.reach = ROOT + 1, 0
        self.best, self.best_weight = ROOT, ROOT_WEIGHT
        return 0

    cdef int grow(self, uint32_t steps, uint32_t far_enough) except -1 nogil:
        """Take up to so many steps, and none after one that reaches the given depth."""
        raise NotImplementedError

    cdef void rest(self, const Turn* batch, size_t waiting) noexcept nogil:
        """After a turn, put back the nodes that were not used, and keep the weights in range."""
        cdef Turn turn
        for turn in batch[:waiting]:
            enqueue(&self.queue, turn.node, turn.weight)
        if self.best_weight > CEILING:
            slide(&self.queue)
            self.best_weight -= SLIDE

    cdef void trace(self, uint32_t end, uint16_t* payloads) noexcept nogil:
        """Write the payloads from the root to a node. One sweep down the array finds them all."""
        cdef const Node* node = &self.queue.nodes[end]
        cdef uint64_t state = node.state
        cdef uint32_t depth = depth_of(node)
        cdef int x
        while depth:
            node -= 1
            if depth_of(node) != depth - 1:
                continue
            x = payload_between(shape_after(self, depth - 1), self.side, node.state, state)
            if x >= 0:
                state, depth = node.state, depth - 1
                payloads[symbol_after(depth, self.code.length, self.side)] = x

    cdef void give_back(self) noexcept nogil:
        trim(&self.memory)


cdef class AlignedTree(Tree):
    """The tree of a frame whose bits are all in their places."""

    def __init__(self, Code code, int side, bint look_ahead):
        super().__init__(code, side)
        self.route = Route(code, side, look_ahead)

    cdef int plant(self, Received received, const SoftSymbol* soft) except -1 nogil:
        """Start on a new frame."""
        cdef uint64_t state = received.end_states[self.side]
        cdef const Site* site = self.route.sites.data()
        cdef int32_t gain
        self.route.start(received)
        self.route.prepare(0)
        self.sow(state)
        cdef Node* root = &self.queue.nodes[ROOT]
        if soft:
            gain = open_node(root, site, syndrome_at(site, state), soft)
        else:
            gain = open_node(root, site, syndrome_at(site, state), <Hard*>NULL)
        enqueue(&self.queue, ROOT, ROOT_WEIGHT + gain)
        self.soft = soft
        return 0

    cdef int grow(self, uint32_t steps, uint32_t far_enough) except -1 nogil:
        self.make_room(<size_t>self.count + steps)
        self.route.prepare(self.reach + steps)
        if self.soft:
            return run(self, steps, far_enough, self.soft)
        return run(self, steps, far_enough, <Hard*>NULL)
