# One correction tree: its nodes, the queue of those with children left to try, and the index by
# which the other tree finds them. Nodes are named by their place in one array; 0 is none.

from libc.stdint cimport int32_t, uint32_t, uint64_t

from fecbench_ctree._bits cimport leading_zeros


cdef extern from * nogil:
    void prefetch "__builtin_prefetch"(const void*) noexcept


# 20 bytes. A node stores neither its weight, which is its place in the queue, nor its parent,
# which its state identifies among the older nodes one symbol nearer the root.
cdef packed struct Node:
    uint64_t state
    uint32_t next_queued
    uint32_t next_listed  # at the same depth; or, once the trees overlap there, with the same hash
    uint32_t place  # depth << 8 | the child to try next

cdef struct Tree:
    Node* nodes
    uint32_t count, capacity

    # A bucket queue: a stack of nodes for each weight, and a bit for each stack that has any.
    uint32_t* stacks
    uint64_t* occupied
    int32_t top  # the highest such weight; 0 if there is none

    uint32_t* at_depth
    uint32_t reach  # the greatest depth so far
    uint32_t* slots
    uint32_t slot_bits, indexed

    uint32_t best
    int32_t best_weight


cdef inline uint32_t depth_of(const Node* node) noexcept nogil:
    return node.place >> 8


cdef inline void enqueue(Tree* tree, uint32_t node, int32_t weight) noexcept nogil:
    if weight <= 0:  # a thousand bits below the root: no step limit would reach it
        return
    cdef uint64_t word = tree.occupied[weight >> 6]
    tree.nodes[node].next_queued = tree.stacks[weight] & -<uint32_t>(word >> (weight & 63) & 1)
    tree.stacks[weight] = node
    tree.occupied[weight >> 6] = word | <uint64_t>1 << (weight & 63)
    tree.top = max(tree.top, weight)


cdef inline uint32_t dequeue(Tree* tree) noexcept nogil:
    """Take the newest node of weight `top`. Bit 0 is always set, to end the scan."""
    cdef int32_t index = tree.top >> 6
    cdef uint32_t node = tree.stacks[tree.top], below = tree.nodes[node].next_queued
    cdef uint64_t word = tree.occupied[index] ^ <uint64_t>(below == 0) << (tree.top & 63)
    tree.stacks[tree.top] = below
    tree.occupied[index] = word
    while word == 0:
        index -= 1
        word = tree.occupied[index]
    tree.top = index << 6 | 63 - leading_zeros(word)
    prefetch(&tree.nodes[tree.stacks[tree.top]])
    return node


cdef inline uint32_t* slot_of(const Tree* tree, uint64_t state) noexcept nogil:
    return &tree.slots[state * <uint64_t>0x9E3779B97F4A7C15ull >> (64 - tree.slot_bits)]


cdef inline void push_listed(Tree* tree, uint32_t* head, uint32_t node) noexcept nogil:
    tree.nodes[node].next_listed = head[0]
    head[0] = node


cdef inline uint32_t find(const Tree* tree, uint64_t state, uint32_t depth) noexcept nogil:
    cdef uint32_t node = slot_of(tree, state)[0]
    while node and (tree.nodes[node].state != state or depth_of(&tree.nodes[node]) != depth):
        node = tree.nodes[node].next_listed
    return node


cdef int open_tree(Tree* tree, size_t length, size_t weights) except -1
cdef void trim_tree(Tree* tree) noexcept
cdef void close_tree(Tree* tree) noexcept
cdef int plant(Tree* tree, uint64_t state, int32_t weight) except -1 nogil
cdef int make_room(Tree* tree, size_t more) except -1 nogil
cdef int index_nodes(Tree* tree, uint32_t first) except -1 nogil
