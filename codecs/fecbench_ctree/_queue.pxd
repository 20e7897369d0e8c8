# The nodes of a tree, and the priority queue of those that have children left to try.
#
# It is a bucket queue, as in F. Jelinek, "Fast sequential decoding algorithm using a stack", IBM
# Journal of Research and Development, 1969. Each value of the path metric has a stack of nodes, and
# a bitmap marks the stacks that are not empty. A node is identified by its index in one array, and
# index 0 means no node.

from libc.stdint cimport int32_t, uint32_t, uint64_t
from libc.string cimport memmove, memset

from fecbench_ctree._bits cimport leading_zeros, prefetch, trailing_zeros

cdef enum:
    CHOICE_BITS = 15
    # A path metric is an index into the queue. When the best metric exceeds METRIC_LIMIT,
    # METRIC_OFFSET is subtracted from all of them. Nodes that fall to 0 are dropped: they are 512
    # bits below the best, and no step limit would let the search reach them.
    ROOT_METRIC = 8192
    METRIC_LIMIT = 32768
    METRIC_OFFSET = METRIC_LIMIT - ROOT_METRIC
    METRIC_COUNT = METRIC_LIMIT + 512  # room for two more branch metrics, of under 16 bits each
    METRIC_GROUP = 8  # `dequeue_batch` treats this many metrics (half a bit) as equal

# A node takes 16 bytes. It does not store its metric, which is its index in the queue. Nor does it
# store its parent, which is found from its state among the older nodes one level up.
cdef struct Node:
    uint64_t state
    uint32_t next_queued
    uint32_t depth_choice  # depth << CHOICE_BITS | the child to try next

cdef struct Stacks:
    uint32_t heads[METRIC_COUNT]  # stale where the stack is empty
    uint64_t occupied[METRIC_COUNT >> 6]  # bit 0 is always set, to end a scan

cdef struct Queue:
    Node* nodes
    Stacks* stacks
    int32_t top  # the greatest metric in the queue, or 0 if the queue is empty

# A node, and the path metric of the child that it creates next.
cdef struct QueueEntry:
    uint32_t node
    int32_t metric


cdef inline uint32_t depth_of(const Node* node) noexcept nogil:
    return node.depth_choice >> CHOICE_BITS


cdef inline uint32_t choice_of(const Node* node) noexcept nogil:
    return node.depth_choice & ((1 << CHOICE_BITS) - 1)


cdef inline void enqueue(Queue* queue, uint32_t node, int32_t metric) noexcept nogil:
    if metric <= 0:
        return
    cdef uint64_t word = queue.stacks.occupied[metric >> 6], bit = <uint64_t>1 << (metric & 63)
    queue.nodes[node].next_queued = queue.stacks.heads[metric] & -<uint32_t>(word & bit != 0)
    queue.stacks.heads[metric] = node
    queue.stacks.occupied[metric >> 6] = word | bit
    queue.top = max(queue.top, metric)


cdef inline uint64_t pop(Queue* queue, int32_t metric, QueueEntry* entry) noexcept nogil:
    """Pop the newest node with this metric. Return the stack's bitmap bit if it is now empty."""
    cdef uint32_t node = queue.stacks.heads[metric], below = queue.nodes[node].next_queued
    queue.stacks.heads[metric] = below
    entry[0] = QueueEntry(node, metric)
    prefetch(&queue.nodes[below])
    return <uint64_t>(below == 0) << (metric & 63)


cdef inline void update_top(Queue* queue, uint64_t emptied) noexcept nogil:
    """Clear the `emptied` bits in the bitmap word that holds `top`, and find the new top."""
    cdef int32_t index = queue.top >> 6
    cdef uint64_t word = queue.stacks.occupied[index] ^ emptied
    queue.stacks.occupied[index] = word
    while word == 0:
        index -= 1
        word = queue.stacks.occupied[index]
    queue.top = index << 6 | 63 - leading_zeros(word)


cdef inline QueueEntry dequeue(Queue* queue) noexcept nogil:
    cdef QueueEntry entry
    update_top(queue, pop(queue, queue.top, &entry))
    return entry


cdef inline size_t dequeue_batch(Queue* queue, QueueEntry* entries) noexcept nogil:
    """Pop a node from each stack in the top group, the best last, and return their number.

    Within one stack, each node must be loaded from memory before the next is known. Across several
    stacks, the cache misses overlap.
    """
    cdef int32_t base = queue.top & ~63, lowest = max(queue.top & -METRIC_GROUP, 1)
    cdef uint64_t metrics = queue.stacks.occupied[base >> 6] & ~<uint64_t>0 << (lowest - base)
    cdef uint64_t emptied = 0
    cdef size_t count = 0
    while metrics:
        emptied |= pop(queue, base + trailing_zeros(metrics), &entries[count])
        metrics &= metrics - 1
        count += 1
    update_top(queue, emptied)
    return count


cdef inline void renormalise(Queue* queue) noexcept nogil:
    """Subtract METRIC_OFFSET from the metric of every queued node."""
    cdef Stacks* stacks = queue.stacks
    cdef size_t kept = METRIC_COUNT - METRIC_OFFSET
    memmove(stacks.heads, &stacks.heads[METRIC_OFFSET], kept * sizeof(uint32_t))
    memmove(stacks.occupied, &stacks.occupied[METRIC_OFFSET // 64], kept // 8)
    memset(&stacks.occupied[kept // 64], 0, METRIC_OFFSET // 8)
    stacks.occupied[0] |= 1
    queue.top = max(queue.top - METRIC_OFFSET, 0)


cdef inline void clear(Queue* queue) noexcept nogil:
    memset(queue.stacks.occupied, 0, sizeof(queue.stacks.occupied))
    queue.stacks.occupied[0], queue.top = 1, 0
