# distutils: extra_compile_args = -finline-limit=2000
"""The bidirectional search.

One tree grows from the initial state and one from the final state, in turn. A step adds the
heaviest child not yet made. The frame is decoded when both trees hold the same state at the same
place in the frame.
"""

from libc.stdint cimport int32_t, uint32_t, uint64_t

from fecbench_ctree._code cimport NONE, Shape, advance, payload_between, retreat
from fecbench_ctree._received cimport HARD
from fecbench_ctree._tree cimport (
    Node, close_tree, depth_of, dequeue, enqueue, find, index_nodes, make_room, open_tree, plant,
    push_listed, trim_tree
)
from fecbench_ctree._weights cimport UNIT, Child, Site, next_soft_key, soft_key
from fecbench_kernel cimport check_signals

cdef enum:
    ROOT_WEIGHT = 1024 * UNIT  # weights are places in the queue, and so must stay positive
    STINT = 1 << 12  # steps between looks at the memory
    STINTS_PER_POLL = 64

# These types exist only so that the step is compiled once for each input and direction.
cdef struct Hard:
    char unused
cdef struct Soft:
    char unused
cdef struct Forward:
    char unused
cdef struct Backward:
    char unused

ctypedef fused Input:
    Hard
    Soft

ctypedef fused Direction:
    Forward
    Backward

cdef struct Frame:
    const Site* sites
    uint32_t length
    bint open_ended  # any state may end the frame
    uint32_t ends[2]  # the last node of the forward and of the backward path, once they meet

# The child that a tree makes next. It skips the queue when nothing there is heavier.
cdef struct Turn:
    uint32_t parent
    int32_t weight


cdef inline const Site* site_after(const Frame* frame, uint32_t depth, Direction* _) noexcept nogil:
    return &frame.sites[depth if Direction is Forward else frame.length - 1 - depth]


cdef inline uint32_t syndrome_at(const Site* site, uint64_t state, Direction* _) noexcept nogil:
    if Direction is Forward:
        return site.syndrome ^ state & site.shape.mask
    else:
        return site.syndrome ^ state >> (64 - site.shape.redundancy_bits)


cdef inline int32_t first_child(
    const Site* site, uint32_t syndrome, Node* node, Input* _
) noexcept nogil:
    """Point a new node at its best child, and return that child's gain."""
    cdef int32_t key
    if Input is Hard:
        return site.ranked[syndrome << site.shape.payload_bits].gain
    else:
        key = next_soft_key(site, syndrome, -1) if syndrome else 0
        node.place |= key & 0xFF
        return site.clean_gain - (key >> 8)


cdef inline uint32_t take_child(
    Tree* tree, Turn turn, const Site* site, uint32_t syndrome, Input* _
) noexcept nogil:
    """Return the payload of the child whose turn it is, and queue its next sibling."""
    cdef Node* parent = &tree.nodes[turn.parent]
    cdef uint32_t choice = parent.place & 0xFF
    cdef const Child* child
    cdef int32_t key, following
    if Input is Hard:  # the choice is a rank
        child = &site.ranked[syndrome << site.shape.payload_bits | choice]
        if (choice + 1) >> site.shape.payload_bits == 0:
            parent.place += 1
            enqueue(tree, turn.parent, turn.weight - child[0].gain + child[1].gain)
        return site.payload ^ child.correction
    else:  # the choice is a correction
        key = soft_key(site, syndrome, choice)
        following = next_soft_key(site, syndrome, key)
        if following >= 0:
            parent.place ^= choice ^ following & 0xFF
            enqueue(tree, turn.parent, turn.weight + (key >> 8) - (following >> 8))
        return site.payload ^ choice


cdef int meet(Frame* frame, Tree* tree, Tree* other, uint32_t node, int side) except -1 nogil:
    """Look for a new node's twin, where the trees overlap. Only there are nodes hashed."""
    cdef uint32_t depth = depth_of(&tree.nodes[node]), across = frame.length - depth, twin
    if depth > tree.reach:
        tree.reach = depth
        index_nodes(other, other.at_depth[across])
    twin = 1 if frame.open_ended else find(other, tree.nodes[node].state, across)
    frame.ends[side], frame.ends[1 - side] = node, twin
    tree.nodes[node].next_listed = 0
    index_nodes(tree, node)
    return twin != 0


cdef inline int step(
    Frame* frame, Tree* tree, Tree* other, Turn* turn, Input* kind, Direction* way
) except -1 nogil:
    """Make one node. Return 1 if it joins the trees."""
    cdef uint64_t state = tree.nodes[turn.parent].state
    cdef uint32_t depth = depth_of(&tree.nodes[turn.parent]), node = tree.count
    cdef int32_t weight = turn.weight
    cdef const Site* site = site_after(frame, depth, way)
    cdef uint32_t x = take_child(tree, turn[0], site, syndrome_at(site, state, way), kind)

    state = advance(site.shape, state, x) if Direction is Forward else retreat(site.shape, state, x)
    depth += 1
    tree.count = node + 1
    tree.nodes[node].state, tree.nodes[node].place = state, depth << 8
    tree.best = node if weight > tree.best_weight else tree.best
    tree.best_weight = max(tree.best_weight, weight)

    if depth + other.reach < frame.length:
        if depth > tree.reach:
            tree.reach = depth
            tree.at_depth[depth] = 0
        push_listed(tree, &tree.at_depth[depth], node)
    elif meet(frame, tree, other, node, Direction is Backward):
        return 1

    if depth < frame.length:
        site = site_after(frame, depth, way)
        weight += first_child(site, syndrome_at(site, state, way), &tree.nodes[node], kind)
        if weight >= tree.top:
            turn[0] = Turn(node, weight)
            return 0
        enqueue(tree, node, weight)
    turn.weight = tree.top
    turn.parent = dequeue(tree) if tree.top else 0
    return 0


cdef inline Turn first_turn(Frame* frame, Tree* tree, Input* kind, Direction* way) noexcept nogil:
    cdef const Site* site = site_after(frame, 0, way)
    cdef Node* root = &tree.nodes[1]
    return Turn(1, ROOT_WEIGHT + first_child(site, syndrome_at(site, root.state, way), root, kind))


cdef int grow(
    Frame* frame, Tree* trees, int64_t max_steps, bint both_ways, Input* kind
) except -1 nogil:
    """Search until the trees meet (1), or the steps or the children run out (0)."""
    cdef Turn ahead = first_turn(frame, &trees[0], kind, <Forward*>NULL)
    cdef Turn back = first_turn(frame, &trees[1], kind, <Backward*>NULL)
    cdef int64_t left, stints = 0
    if not both_ways:
        back.parent = 0
    while max_steps > 0:
        left = min(max_steps, <int64_t>STINT)
        max_steps -= left
        make_room(&trees[0], left)
        make_room(&trees[1], left)
        while left:
            if not ahead.parent:
                return 0
            if step(frame, &trees[0], &trees[1], &ahead, kind, <Forward*>NULL):
                return 1
            left -= 1
            if back.parent and left:
                if step(frame, &trees[1], &trees[0], &back, kind, <Backward*>NULL):
                    return 1
                left -= 1
        stints += 1
        if stints % STINTS_PER_POLL == 0:
            check_signals()
    return 0


cdef inline void trace(
    const Frame* frame, const Tree* tree, uint32_t end, uint8_t* payloads, Direction* way
) noexcept nogil:
    """Write the payloads from the root to a node. One sweep down the array finds every parent."""
    cdef const Node* node = &tree.nodes[end]
    cdef uint64_t state = node.state
    cdef uint32_t depth = depth_of(node)
    cdef const Site* site
    cdef const Shape* shape
    cdef int x
    while depth:
        node -= 1
        if depth_of(node) != depth - 1:
            continue
        site = site_after(frame, depth - 1, way)
        shape = site.shape
        if Direction is Forward:
            x = payload_between(shape, node.state, state)
        else:
            x = payload_between(shape, state, node.state)
        if x >= 0:
            payloads[site - frame.sites] = x
            state, depth = node.state, depth - 1


cdef class Search:
    def __init__(self, Code code, int64_t max_steps, bint both_ways):
        self.code, self.max_steps, self.both_ways = code, max_steps, both_ways
        self.weights = Weights(code)
        # No symbol gains more than its redundancy, and the first shape has the most.
        cdef size_t weights = ROOT_WEIGHT + code.length * code.shapes[0].redundancy_bits * UNIT + 1
        open_tree(&self.trees[0], code.length, weights)
        open_tree(&self.trees[1], code.length, weights)

    def __dealloc__(self):
        close_tree(&self.trees[0])
        close_tree(&self.trees[1])

    cdef void trim(self) noexcept:
        trim_tree(&self.trees[0])
        trim_tree(&self.trees[1])

    cdef int decode(self, Received received, uint8_t* payloads) except -1 nogil:
        """Return whether the trees met. If not, write the best paths and, between, what arrived."""
        cdef Tree* trees = self.trees
        cdef Frame frame
        cdef size_t at
        cdef int met
        self.weights.weigh(received)
        frame.sites, frame.length = self.weights.sites.data(), self.code.length
        frame.open_ended = self.code.ending == NONE
        plant(&trees[0], self.code.initial_state, ROOT_WEIGHT)
        plant(&trees[1], received.final_state, ROOT_WEIGHT)
        if received.kind == HARD:
            met = grow(&frame, trees, self.max_steps, self.both_ways, <Hard*>NULL)
        else:
            met = grow(&frame, trees, self.max_steps, self.both_ways, <Soft*>NULL)
        self.steps = <int64_t>trees[0].count + trees[1].count - 4

        if not met:
            frame.ends[0], frame.ends[1] = trees[0].best, trees[1].best
            for at in range(frame.length):
                payloads[at] = frame.sites[at].payload
        trace(&frame, &trees[0], frame.ends[0], payloads, <Forward*>NULL)
        trace(&frame, &trees[1], frame.ends[1], payloads, <Backward*>NULL)
        return met
