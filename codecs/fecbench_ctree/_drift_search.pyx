# distutils: extra_compile_args = -finline-limit=2000
# cython: auto_pickle=False
"""Sequential decoding of a frame with deletions and duplications.

As in the aligned search, a node is a hypothesis for the payloads up to some symbol. It merges all
patterns of deletions and duplications that lead to its state: patterns that end at the same
position add their probabilities, and the node's band holds one sum for each position. So no state
is created twice.

For the forward recursion over the drift of the position, see also M. C. Davey and D. J. C. MacKay,
"Reliable communication over channels with insertions, deletions, and substitutions", IEEE
Transactions on Information Theory, 2001.
"""

from libc.math cimport log2, lround
from libc.stdint cimport int32_t, uint8_t, uint32_t
from libc.string cimport memset

from fecbench_ctree._band cimport (
    NARROW, PAYLOAD_MASK, NarrowBand, WideBand, centre, header_of, key_of
)
from fecbench_ctree._bits cimport prefetch
from fecbench_ctree._child_ranker cimport (
    NO_LIMIT, compute_child_band, key_of_child, next_key, set_parent
)
from fecbench_ctree._code cimport BACKWARD, FORWARD, NONE, SIDE, Code, step
from fecbench_ctree._drift_metrics cimport MAX_OVERRUN
from fecbench_ctree._memory cimport release, reserve, trim
from fecbench_ctree._metric cimport UNIT
from fecbench_ctree._queue cimport (
    CHOICE_BITS, METRIC_GROUP, METRIC_LIMIT, ROOT_METRIC, Node, QueueEntry, choice_of, depth_of,
    dequeue, dequeue_batch, enqueue
)
from fecbench_ctree._tree cimport BATCH_THRESHOLD, ROOT, format_after

cdef enum:
    # Tables that serve only one frame are worth computing once a tree has taken this many steps
    # without a new best node.
    TABLE_THRESHOLD = 32

cdef int32_t[256] LOGARITHMS = [lround(<int>UNIT * log2(1 + (i + 0.5) / 256)) for i in range(256)]


cdef inline int32_t log2_of_key(uint32_t key) noexcept nogil:
    """Return log2 of the mass in a sort key, in metric units."""
    return (<int32_t>(key >> 23) - 127) * <int>UNIT + LOGARITHMS[key >> CHOICE_BITS & 255]


cdef inline uint8_t* packed_band_of(DriftTree tree, size_t node) noexcept nogil:
    return <uint8_t*>tree.packed_bands.data + node * tree.branches.width


cdef inline float store_child_band(DriftTree tree, uint32_t x) noexcept nogil:
    """Store the packed band of the next node, the child with payload `x`, and return its mass."""
    cdef bint tabled = tree.branches.magnitude >= 0 or tree.count - tree.best > TABLE_THRESHOLD
    cdef NarrowBand narrow
    cdef WideBand wide
    if tree.branches.width == NARROW:
        return compute_child_band(tree.ranker, &narrow, x, packed_band_of(tree, tree.count), tabled)
    return compute_child_band(tree.ranker, &wide, x, packed_band_of(tree, tree.count), tabled)


cdef inline int select_parent(DriftTree tree, uint32_t node) except -1 nogil:
    """Make the ranker ready to rank the children of `node`."""
    cdef const Node* own = &tree.queue.nodes[node]
    # Without a known final state, only the frame's length checks the last symbol.
    cdef bint is_last = tree.code.ending == NONE and depth_of(own) == tree.code.length - 1
    return set_parent(
        tree.ranker, format_after(tree, depth_of(own)), own.state, packed_band_of(tree, node),
        is_last
    )


cdef inline int32_t best_child_metric(
    DriftTree tree, QueueEntry entry, uint32_t limit
) except? -1 nogil:
    """Point the parent at its best child with a key below `limit`, and return its path metric.

    Return 0 if there is no such child. `entry.metric` is the metric of a child of mass 1.
    """
    cdef uint32_t key = next_key(tree.ranker, limit)
    cdef Node* node = &tree.queue.nodes[entry.node]
    node.depth_choice = node.depth_choice & ~PAYLOAD_MASK | key & PAYLOAD_MASK
    return entry.metric + log2_of_key(key) if key else 0


cdef inline int32_t first_child_metric(DriftTree tree, QueueEntry entry) except? -1 nogil:
    """Point a new node at its best child, and return that child's path metric, or 0.

    `entry.metric` is the path metric of the node itself.
    """
    cdef int32_t position = header_of(packed_band_of(tree, entry.node)) >> 1
    if not 0 <= position <= tree.branches.count + <int>MAX_OVERRUN:
        return 0
    select_parent(tree, entry.node)
    entry.metric -= <int>UNIT * tree.ranker.fmt.payload_bits
    return best_child_metric(tree, entry, NO_LIMIT)


cdef inline int make_child(DriftTree tree, QueueEntry* entry) except -1 nogil:
    """Create the child that the parent points at, and queue its next sibling.

    On return, `entry` holds the new child and its path metric.
    """
    cdef const Node* parent = &tree.queue.nodes[entry.node]
    cdef uint32_t x = choice_of(parent), child = tree.count
    cdef float mass = store_child_band(tree, x)
    cdef uint32_t key = key_of_child(tree.ranker, x, mass)
    tree.queue.nodes[child] = Node(
        step(&tree.ranker.fmt.updates[tree.direction], parent.state, x),
        0,
        (depth_of(parent) + 1) << CHOICE_BITS,
    )
    tree.count += 1
    entry.metric -= log2_of_key(key)
    enqueue(&tree.queue, entry.node, best_child_metric(tree, entry[0], key))
    entry[0] = QueueEntry(child, entry.metric + log2_of_key(key_of(mass, 0)))
    return 0


cdef inline int extend_best(
    DriftTree tree, QueueEntry entry, uint32_t end, uint32_t stop_depth
) except -1 nogil:
    """Extend a path for as long as no queued node is better. Return whether the time slice ends."""
    cdef uint32_t depth
    cdef bint stop
    select_parent(tree, entry.node)
    while True:
        make_child(tree, &entry)
        depth = depth_of(&tree.queue.nodes[entry.node])
        if depth > tree.max_depth:
            tree.max_depth, tree.first_at[depth] = depth, entry.node
        if entry.metric > tree.best_metric:
            tree.best, tree.best_metric = entry.node, entry.metric
        stop = tree.count == end or depth >= stop_depth or entry.metric > METRIC_LIMIT
        entry.metric = first_child_metric(tree, entry) if depth < tree.code.length else 0
        if stop or entry.metric < max(tree.queue.top, 1):
            enqueue(&tree.queue, entry.node, entry.metric)
            return stop


cdef class DriftTree(Tree):
    def __init__(self, Code code, int direction):
        super().__init__(code, direction)
        self.branches = DriftBranchMetrics(code, direction)
        self.ranker = ChildRanker(code, self.branches)

    def __dealloc__(self):
        release(&self.packed_bands)

    cdef int reserve_nodes(self, size_t nodes) except -1 nogil:
        reserve(&self.packed_bands, nodes * self.branches.width)
        return Tree.reserve_nodes(self, nodes)

    cdef int start_frame(self, const UnalignedFrame* frame, uint64_t state) except -1 nogil:
        self.branches.read(frame)
        self.ranker.start()
        self.reset(state)
        memset(packed_band_of(self, ROOT), 0, self.branches.width)
        packed_band_of(self, ROOT)[centre(self.branches.width)] = 255
        enqueue(&self.queue, ROOT, first_child_metric(self, QueueEntry(ROOT, ROOT_METRIC)))
        return 0

    cdef int grow(self, uint32_t steps, uint32_t stop_depth) except -1 nogil:
        cdef uint32_t end = self.count + steps
        cdef QueueEntry entry
        cdef QueueEntry batch[METRIC_GROUP]
        cdef size_t waiting = 0
        cdef bint stop = False
        self.reserve_nodes(<size_t>self.count + steps)
        while not stop and (waiting or self.queue.top):
            if not waiting and self.count - self.best > BATCH_THRESHOLD:
                waiting = dequeue_batch(&self.queue, batch)
                for entry in batch[:waiting]:
                    prefetch(packed_band_of(self, entry.node))
            elif not waiting:
                batch[0], waiting = dequeue(&self.queue), 1
            waiting -= 1
            stop = extend_best(self, batch[waiting], end, stop_depth)
        self.requeue(batch, waiting)
        return 0

    cdef void shrink_memory(self) noexcept nogil:
        Tree.shrink_memory(self)
        trim(&self.packed_bands)
        trim(&self.branches.memory)


cdef inline bint is_undecodable(Code code, const UnalignedFrame* frame) noexcept nogil:
    """Return whether more bits were received than is possible, or too few for the message."""
    cdef size_t known_bits = 64 if code.ending == SIDE else 0
    cdef int32_t at
    for at in range(frame.count):
        known_bits += frame.llr[at] != 0
    return known_bits < code.k or <size_t>frame.count > 2 * code.length * code.symbol_bits


cdef class DriftSearch(Search):
    def __init__(self, Code code, max_steps, bint bidirectional, bint improved):
        trees = DriftTree(code, FORWARD), DriftTree(code, BACKWARD)
        super().__init__(*trees, max_steps, bidirectional, improved)

    cdef int decode(
        self, const UnalignedFrame* frame, uint64_t final_state, int64_t max_steps,
        uint16_t* payloads
    ) except -1 nogil:
        """Decode one frame into `payloads`, and return whether the trees merged.

        If they did not, write the best path of each tree, and the received bits between them.
        """
        self.steps = 0
        if is_undecodable(self.code, frame):
            self.copy_payloads(frame, payloads)
            return False
        (<DriftTree>self.forward).start_frame(frame, self.code.initial_state)
        if self.bidirectional:
            (<DriftTree>self.backward).start_frame(frame, final_state)
        else:
            self.backward.reset(final_state)
        cdef bint merged = self.grow(max_steps)
        if not merged:
            self.copy_payloads(frame, payloads)
        self.trace(merged, payloads)
        return merged

    cdef void copy_payloads(self, const UnalignedFrame* frame, uint16_t* payloads) noexcept nogil:
        """Write the payloads of the received bits, stretched evenly over the sent frame."""
        cdef size_t at, bit, size = self.code.symbol_bits, sent = self.code.length * size
        for at in range(self.code.length):
            payloads[at] = 0
            for bit in range(format_after(self.forward, at).payload_bits * (frame.count > 0)):
                payloads[at] <<= 1
                payloads[at] |= frame.llr[(at * size + bit) * frame.count // sent] < 0
