# The nodes of a tree, and the queue of those with children left to try: a stack of nodes for each
# weight, and a bit for each stack that has any. Nodes are named by their place in one array, and
# 0 is none.

from libc.stdint cimport int32_t, uint32_t, uint64_t
from libc.string cimport memmove, memset

from fecbench_ctree._bits cimport leading_zeros, prefetch, trailing_zeros

cdef enum:
    CHOICE_BITS = 15
    # Weights are places in the queue. When the heaviest passes CEILING, all move down by SLIDE.
    # Those that fall to 0 are then 512 bits below it, where no step limit would reach.
    ROOT_WEIGHT = 8192
    CEILING = 32768
    SLIDE = CEILING - ROOT_WEIGHT
    WEIGHTS = CEILING + 512  # room for two more gains, of under 16 bits each
    GROUP = 8  # weights that `gather` takes for equal: half a bit

# 16 bytes. A node stores neither its weight, which is its place in the queue, nor its parent,
# which its state identifies among the older nodes one symbol nearer the root.
cdef struct Node:
    uint64_t state
    uint32_t next_queued
    uint32_t place  # depth << CHOICE_BITS | the child to try next

cdef struct Stacks:
    uint32_t heads[WEIGHTS]  # stale where the stack is empty
    uint64_t occupied[WEIGHTS >> 6]  # bit 0 is always set, to end a scan

cdef struct Queue:
    Node* nodes
    Stacks* stacks
    int32_t top  # the greatest weight of any node; 0 if there is none

# A node, and the weight of the child that it makes next.
cdef struct Turn:
    uint32_t node
    int32_t weight


cdef inline uint32_t depth_of(const Node* node) noexcept nogil:
    return node.place >> CHOICE_BITS


cdef inline uint32_t choice_of(const Node* node) noexcept nogil:
    return node.place & ((1 << CHOICE_BITS) - 1)


cdef inline void enqueue(Queue* queue, uint32_t node, int32_t weight) noexcept nogil:
    if weight <= 0:
        return
    cdef uint64_t word = queue.stacks.occupied[weight >> 6], bit = <uint64_t>1 << (weight & 63)
    queue.nodes[node].next_queued = queue.stacks.heads[weight] & -<uint32_t>(word & bit != 0)
    queue.stacks.heads[weight] = node
    queue.stacks.occupied[weight >> 6] = word | bit
    queue.top = max(queue.top, weight)


cdef inline uint64_t pop(Queue* queue, int32_t weight, Turn* turn) noexcept nogil:
    """Take the newest node of one weight. Return that weight's bit if none is left."""
    cdef uint32_t node = queue.stacks.heads[weight], below = queue.nodes[node].next_queued
    queue.stacks.heads[weight] = below
    turn[0] = Turn(node, weight)
    prefetch(&queue.nodes[below])
    return <uint64_t>(below == 0) << (weight & 63)


cdef inline void settle(Queue* queue, uint64_t emptied) noexcept nogil:
    """Clear bits in the word of `top`, and find the new top."""
    cdef int32_t index = queue.top >> 6
    cdef uint64_t word = queue.stacks.occupied[index] ^ emptied
    queue.stacks.occupied[index] = word
    while word == 0:
        index -= 1
        word = queue.stacks.occupied[index]
    queue.top = index << 6 | 63 - leading_zeros(word)


cdef inline Turn dequeue(Queue* queue) noexcept nogil:
    cdef Turn turn
    settle(queue, pop(queue, queue.top, &turn))
    return turn


cdef inline size_t gather(Queue* queue, Turn* turns) noexcept nogil:
    """Take a node from each stack in the top's group, the heaviest last, and return how many.

    Down one stack, each node must come from memory before the next is known. Across several, the
    waits overlap.
    """
    cdef int32_t base = queue.top & ~63, lowest = max(queue.top & -GROUP, 1)
    cdef uint64_t weights = queue.stacks.occupied[base >> 6] & ~<uint64_t>0 << (lowest - base)
    cdef uint64_t emptied = 0
    cdef size_t count = 0
    while weights:
        emptied |= pop(queue, base + trailing_zeros(weights), &turns[count])
        weights &= weights - 1
        count += 1
    settle(queue, emptied)
    return count


cdef inline void slide(Queue* queue) noexcept nogil:
    cdef Stacks* stacks = queue.stacks
    cdef size_t kept = WEIGHTS - SLIDE
    memmove(stacks.heads, &stacks.heads[SLIDE], kept * sizeof(uint32_t))
    memmove(stacks.occupied, &stacks.occupied[SLIDE // 64], kept // 8)
    memset(&stacks.occupied[kept // 64], 0, SLIDE // 8)
    stacks.occupied[0] |= 1
    queue.top = max(queue.top - SLIDE, 0)


cdef inline void clear(Queue* queue) noexcept nogil:
    memset(queue.stacks.occupied, 0, sizeof(queue.stacks.occupied))
    queue.stacks.occupied[0], queue.top = 1, 0
