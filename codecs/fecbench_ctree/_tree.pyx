# distutils: extra_compile_args = -finline-limit=2000
"""One correction tree, grown by the stack algorithm.

A node is a hypothesis for the payloads up to some symbol, and has a child for each next payload. A
step creates the child with the greatest path metric among those not yet created.

The stack algorithm is due to K. Sh. Zigangirov (1966) and F. Jelinek, "Fast sequential decoding
algorithm using a stack", IBM Journal of Research and Development, 1969.
"""

from fecbench_ctree._bits cimport prefetch
from fecbench_ctree._code cimport payload_between, step
from fecbench_ctree._direction_view cimport SymbolInfo, syndrome_at
from fecbench_ctree._memory cimport release, reserve, trim
from fecbench_ctree._queue cimport (
    CHOICE_BITS, METRIC_GROUP, METRIC_LIMIT, METRIC_OFFSET, ROOT_METRIC, Node, QueueEntry,
    choice_of, clear, depth_of, dequeue, dequeue_batch, enqueue, renormalise
)
from fecbench_ctree._soft cimport NO_CHILD, first_child, next_child
from fecbench_ctree._windows cimport LAST, UNRANKED, Child, best_branch_metric, child_of

# The search loop is compiled once for each kind of input. Hard input needs no data beyond
# `SymbolInfo`, so its type is a placeholder.
cdef struct Hard:
    char unused

ctypedef fused Input:
    Hard
    SoftSymbol


cdef inline int32_t open_node(
    Node* node, const SymbolInfo* info, uint32_t syndrome, const Input* symbols
) except? UNRANKED nogil:
    """Point a new node at its best child, and return that child's branch metric."""
    cdef uint32_t child
    if Input is Hard:
        prefetch(child_of(info.window, syndrome, 0))
        return best_branch_metric(info.window, syndrome)
    else:
        child = first_child(symbols[info.at], syndrome)
        node.depth_choice |= child & 0xFFFF
        return symbols[info.at].clean_metric - <int32_t>(child >> 16)


cdef inline uint32_t take_child(
    Queue* queue, QueueEntry entry, const SymbolInfo* info, uint32_t syndrome, const Input* symbols
) noexcept nogil:
    """Return the payload of the child that the node points at, and queue its next sibling."""
    cdef Node* parent = &queue.nodes[entry.node]
    cdef uint32_t choice = choice_of(parent), sibling, cost
    cdef Child child
    if Input is Hard:  # the choice is a rank
        child = child_of(info.window, syndrome, choice)[0]
        if child.gap != LAST:
            parent.depth_choice += 1
            enqueue(queue, entry.node, entry.metric - child.gap)
        return info.payload ^ child.correction
    else:  # the choice is a correction
        sibling = next_child(symbols[info.at], syndrome, choice, &cost)
        if sibling < NO_CHILD:
            parent.depth_choice ^= choice ^ sibling & 0xFFFF
            enqueue(queue, entry.node, entry.metric - <int32_t>((sibling >> 16) - cost))
        return info.payload ^ choice


cdef int run(
    AlignedTree tree, uint32_t steps, uint32_t stop_depth, const Input* symbols
) except -1 nogil:
    """Run the search loop for one time slice. See `Tree.grow`."""
    # Local copies, which the compiler can keep in registers.
    cdef Queue queue = tree.queue
    cdef const SymbolInfo* infos = tree.view.infos.data()
    cdef uint32_t* first_at = tree.first_at.data()
    cdef uint32_t count = tree.count, end = count + steps
    cdef uint32_t max_depth = tree.max_depth, best = tree.best
    cdef int32_t best_metric = tree.best_metric
    cdef uint32_t length = tree.code.length, depth, syndrome, x
    cdef uint64_t state
    cdef const SymbolInfo* info
    cdef QueueEntry entry
    cdef QueueEntry batch[METRIC_GROUP]
    cdef size_t waiting = 0

    while count < end and (queue.top or waiting):
        if not waiting and count - best > BATCH_THRESHOLD:
            waiting = dequeue_batch(&queue, batch)
        if waiting:
            waiting -= 1
            entry = batch[waiting]
        else:
            entry = dequeue(&queue)
        state, depth = queue.nodes[entry.node].state, depth_of(&queue.nodes[entry.node])
        info = &infos[depth]
        syndrome = syndrome_at(info, state)

        while True:  # a child bypasses the queue if no queued node is better
            x = take_child(&queue, entry, info, syndrome, symbols)
            state = step(&info.window.update, state, x)
            info += 1
            depth += 1
            entry.node = count
            count += 1
            queue.nodes[entry.node].state = state
            queue.nodes[entry.node].depth_choice = depth << CHOICE_BITS
            first_at[max_depth + 1] = entry.node
            max_depth = max(max_depth, depth)
            best = entry.node if entry.metric > best_metric else best
            best_metric = max(best_metric, entry.metric)
            if depth >= stop_depth or entry.metric > METRIC_LIMIT:
                end = count
            if depth == length:
                break
            syndrome = syndrome_at(info, state)
            entry.metric += open_node(&queue.nodes[entry.node], info, syndrome, symbols)
            if entry.metric < queue.top or count == end:
                enqueue(&queue, entry.node, entry.metric)
                break

    tree.queue, tree.count, tree.max_depth = queue, count, max_depth
    tree.best, tree.best_metric = best, best_metric
    tree.requeue(batch, waiting)
    return 0


cdef class Tree:
    """The nodes of one tree and their queue. A subclass defines the branch metrics."""

    def __init__(self, Code code, int direction):
        self.code, self.direction = code, direction
        self.first_at.resize(code.length + 2, ROOT)
        self.queue.stacks = &self.stacks

    def __dealloc__(self):
        release(&self.memory)

    cdef int reserve_nodes(self, size_t nodes) except -1 nogil:
        reserve(&self.memory, nodes * sizeof(Node))
        self.queue.nodes = <Node*>self.memory.data
        return 0

    cdef int reset(self, uint64_t state) except -1 nogil:
        """Discard all nodes, and create a root with this state. The root is not yet queued."""
        clear(&self.queue)
        self.reserve_nodes(ROOT + 1)
        self.queue.nodes[ROOT] = Node(state, 0, 0)
        self.count, self.max_depth = ROOT + 1, 0
        self.best, self.best_metric = ROOT, ROOT_METRIC
        return 0

    cdef int grow(self, uint32_t steps, uint32_t stop_depth) except -1 nogil:
        """Take at most `steps` steps, and stop as soon as a node reaches `stop_depth`."""
        raise NotImplementedError

    cdef void requeue(self, const QueueEntry* batch, size_t waiting) noexcept nogil:
        """End a time slice: requeue the batch's unused nodes, and keep the metrics in range."""
        cdef QueueEntry entry
        for entry in batch[:waiting]:
            enqueue(&self.queue, entry.node, entry.metric)
        if self.best_metric > METRIC_LIMIT:
            renormalise(&self.queue)
            self.best_metric -= METRIC_OFFSET

    cdef void trace(self, uint32_t end, uint16_t* payloads) noexcept nogil:
        """Write the payloads on the path from the root to node `end`.

        A parent is older than its child, so one backward scan of the array finds the whole path.
        """
        cdef const Node* node = &self.queue.nodes[end]
        cdef uint64_t state = node.state
        cdef uint32_t depth = depth_of(node)
        cdef int x
        while depth:
            node -= 1
            if depth_of(node) != depth - 1:
                continue
            x = payload_between(format_after(self, depth - 1), self.direction, node.state, state)
            if x >= 0:
                state, depth = node.state, depth - 1
                payloads[symbol_after(depth, self.code.length, self.direction)] = x

    cdef void shrink_memory(self) noexcept nogil:
        trim(&self.memory)


cdef class AlignedTree(Tree):
    """The tree of a frame without deletions or duplications."""

    def __init__(self, Code code, int direction, bint use_lookahead):
        super().__init__(code, direction)
        self.view = DirectionView(code, direction, use_lookahead)

    cdef int start_frame(self, Received received, const SoftSymbol* soft) except -1 nogil:
        """Reset the tree for a new frame, and queue its root."""
        cdef uint64_t state = received.end_states[self.direction]
        cdef const SymbolInfo* info = self.view.infos.data()
        cdef int32_t branch_metric
        self.view.start(received)
        self.view.prepare(0)
        self.reset(state)
        cdef Node* root = &self.queue.nodes[ROOT]
        if soft:
            branch_metric = open_node(root, info, syndrome_at(info, state), soft)
        else:
            branch_metric = open_node(root, info, syndrome_at(info, state), <Hard*>NULL)
        enqueue(&self.queue, ROOT, ROOT_METRIC + branch_metric)
        self.soft = soft
        return 0

    cdef int grow(self, uint32_t steps, uint32_t stop_depth) except -1 nogil:
        self.reserve_nodes(<size_t>self.count + steps)
        self.view.prepare(self.max_depth + steps)
        if self.soft:
            return run(self, steps, stop_depth, self.soft)
        return run(self, steps, stop_depth, <Hard*>NULL)
