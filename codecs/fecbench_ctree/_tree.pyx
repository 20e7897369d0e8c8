"""A tree's memory, taken as the search grows."""

from libc.stdlib cimport calloc, free, realloc
from libc.string cimport memset

from fecbench_kernel cimport advise_huge_pages

cdef enum:
    FIRST_SLOT_BITS = 6
    HUGE_FROM = 2 << 20
    KEPT_NODES = 1 << 21


cdef int out_of_memory() except -1 with gil:
    raise MemoryError("the correction tree ran out of memory; lower max_steps")


cdef int open_tree(Tree* tree, size_t length, size_t weights) except -1:
    """Prepare a zeroed Tree for frames of `length` symbols and weights below `weights`."""
    tree.stacks = <uint32_t*>calloc(weights, sizeof(uint32_t))
    tree.occupied = <uint64_t*>calloc(weights // 64 + 1, sizeof(uint64_t))
    tree.at_depth = <uint32_t*>calloc(length + 1, sizeof(uint32_t))
    if not (tree.stacks and tree.occupied and tree.at_depth):
        out_of_memory()
    return make_room(tree, 2 * length + 2)


cdef void trim_tree(Tree* tree) noexcept:
    """Give back what an unusually long search took. The tree must be planted again."""
    cdef Node* nodes = NULL
    if tree.capacity > KEPT_NODES:
        nodes = <Node*>realloc(tree.nodes, KEPT_NODES * sizeof(Node))
    if nodes:
        tree.nodes, tree.capacity = nodes, KEPT_NODES


cdef void close_tree(Tree* tree) noexcept:
    free(tree.nodes)
    free(tree.stacks)
    free(tree.occupied)
    free(tree.at_depth)
    free(tree.slots)


cdef int plant(Tree* tree, uint64_t state, int32_t weight) except -1 nogil:
    """Start again from one root, node 1, which is not yet queued."""
    memset(tree.occupied, 0, (tree.top // 64 + 1) * sizeof(uint64_t))
    tree.occupied[0] = 1
    tree.top = tree.reach = tree.indexed = 0
    tree.nodes[1] = Node(state, 0, 0, 0)
    tree.at_depth[0] = tree.best = 1
    tree.count, tree.best_weight = 2, weight
    free(tree.slots)
    tree.slots = NULL
    return new_slots(tree, FIRST_SLOT_BITS)


cdef int make_room(Tree* tree, size_t more) except -1 nogil:
    if tree.count + more <= tree.capacity:
        return 0
    # Large blocks grow by remapping, not copying, and pages that are never touched cost nothing.
    cdef size_t capacity = min((tree.count + more) * 3 // 2, <size_t>0xFFFFFFFFu)
    cdef Node* nodes = <Node*>realloc(tree.nodes, capacity * sizeof(Node))
    if not nodes:
        out_of_memory()
    if capacity * sizeof(Node) >= HUGE_FROM:
        advise_huge_pages(nodes, capacity * sizeof(Node))
    tree.nodes, tree.capacity = nodes, capacity
    return 0


cdef int new_slots(Tree* tree, uint32_t bits) except -1 nogil:
    cdef uint32_t* slots = <uint32_t*>calloc(<size_t>1 << bits, sizeof(uint32_t))
    if not slots:
        out_of_memory()
    tree.slots, tree.slot_bits = slots, bits
    return 0


cdef inline uint32_t hash_list(Tree* tree, uint32_t node) noexcept nogil:
    cdef uint32_t following, count = 0
    while node:
        following = tree.nodes[node].next_listed
        push_listed(tree, slot_of(tree, tree.nodes[node].state), node)
        node = following
        count += 1
    return count


cdef int index_nodes(Tree* tree, uint32_t first) except -1 nogil:
    """Move a list of nodes into the hash table, which keeps at least a slot a node."""
    cdef uint32_t* old = tree.slots
    cdef size_t slot, size = <size_t>1 << tree.slot_bits
    tree.indexed += hash_list(tree, first)
    if tree.indexed > size:
        new_slots(tree, 64 - leading_zeros(tree.indexed))
        for slot in range(size):
            prefetch(&tree.nodes[old[(slot + 16) & (size - 1)]])
            hash_list(tree, old[slot])
        free(old)
    return 0
