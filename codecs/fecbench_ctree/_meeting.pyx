"""Finds twins: a node of each tree, with the same state at the same place in the frame.

Only the nodes around the overlap are hashed. Both trees share one table, so the probe that files a
node also passes its twin. A slot is some bits of the hash, then the node's page, then its side.
Naming only the page leaves room for more of the hash, so that few false leads need following.
"""

from libc.stdint cimport uint64_t, uintptr_t

from fecbench_ctree._bits cimport prefetch, trailing_zeros
from fecbench_ctree._memory cimport release, renew
from fecbench_ctree._queue cimport Node, depth_of
from fecbench_ctree._tree cimport ROOT
from fecbench_kernel cimport check_signals


cdef extern from "buckets.hpp" namespace "fec::ctree" nogil:
    const size_t BUCKET_SLOTS
    uint32_t slots_with(const uint32_t* bucket, uint32_t mask, uint32_t value) noexcept


cdef enum:
    MIN_BUCKETS = 16
    LOAD = 14  # nodes to a bucket, on average, in a full table
    STEPS_PER_BUCKET = 9  # at least; so the table takes at most 64 / 9 bytes a step
    PAGE = 64  # nodes
    BATCH = 32  # nodes whose buckets are fetched together
    POLL = 1 << 20


cdef inline uint64_t hash_of(const Node* node) noexcept nogil:
    return node.state * <uint64_t>0x9E3779B97F4A7C15ull


cdef inline size_t home_of(uint64_t hashed, size_t buckets) noexcept nogil:
    return (hashed >> 32) * buckets >> 32


cdef class Meeting:
    def __init__(self, Tree forward, Tree backward, max_steps):
        self.forward, self.backward, self.length = forward, backward, forward.code.length
        self.tag_mask = -(2 << (max_steps // PAGE + 2).bit_length()) % 2**32

    def __dealloc__(self):
        release(&self.memory)

    cdef int start(self, size_t buckets) except -1 nogil:
        """Begin with an empty table."""
        self.buckets, self.used = max(buckets, <size_t>MIN_BUCKETS), 0
        self.covered[0] = self.covered[1] = Covered(0, self.length + 1)
        renew(&self.memory, (self.buckets + 1) * BUCKET_SLOTS * sizeof(uint32_t))
        self.table = <uint32_t*>(<char*>self.memory.data + (-<uintptr_t>self.memory.data & 63))
        return 0

    cdef int find_twins(self) except -1 nogil:
        """Look among the nodes that are new, or newly in the overlap. Return whether any match."""
        cdef size_t nodes = <size_t>self.forward.count + self.backward.count
        cdef int progress
        while self.forward.reach + self.backward.reach >= self.length:
            progress = self.cover(self.forward, self.backward)
            if progress == APART:
                progress = self.cover(self.backward, self.forward)
            if progress != FULL:
                return progress == MET
            self.start(min(8 * self.buckets, nodes // <size_t>STEPS_PER_BUCKET))
        return False

    cdef int cover(self, Tree tree, Tree other) except -1 nogil:
        cdef Covered old = self.covered[tree.side]
        cdef uint32_t depth = old.depth, needed = self.length - other.reach
        cdef int progress = APART
        if needed < depth:
            # Old nodes are found by a sweep, so take more than the overlap, and sweep seldom.
            depth = needed - min(needed, (tree.reach - needed) // 2)
            progress = self.add_all(tree, other, tree.first_at[depth], old.count, depth, old.depth)
        self.covered[tree.side] = Covered(tree.count, depth)
        if progress != APART:
            return progress
        return self.add_all(
            tree, other, max(old.count, tree.first_at[depth]), tree.count, depth, self.length + 1
        )

    cdef int add_all(
        self, Tree tree, Tree other, size_t first, size_t end, uint32_t shallow, uint32_t deep
    ) except -1 nogil:
        """File the nodes from `first` up to `end` whose depth is from `shallow` up to `deep`."""
        cdef const Node* nodes = tree.queue.nodes
        cdef uint32_t batch[BATCH]
        cdef size_t i, count, home, poll_at = first + POLL
        while first < end:
            count = 0
            while first < end and count < BATCH:
                prefetch(&nodes[first] + 64)
                batch[count] = first
                count += depth_of(&nodes[first]) - shallow < deep - shallow
                first += 1
            self.used += count
            if self.used > self.buckets * LOAD:
                return FULL
            for i in range(count):
                home = home_of(hash_of(&nodes[batch[i]]), self.buckets)
                prefetch(&self.table[home * BUCKET_SLOTS])
            for i in range(count):
                if add(self, tree, other, batch[i]):
                    return MET
            if first >= poll_at:
                poll_at = first + POLL
                check_signals()
        return APART


cdef uint32_t twin_in(Tree tree, size_t page, uint64_t state, uint32_t depth) noexcept nogil:
    cdef size_t node
    for node in range(max(<size_t>ROOT, (page - 1) * PAGE), min(<size_t>tree.count, page * PAGE)):
        if tree.queue.nodes[node].state == state and depth_of(&tree.queue.nodes[node]) == depth:
            return node
    return 0


cdef inline bint add(Meeting meeting, Tree tree, Tree other, uint32_t node) noexcept nogil:
    """File a node, unless its twin is there."""
    cdef const Node* own = &tree.queue.nodes[node]
    cdef uint64_t hashed = hash_of(own)
    cdef uint32_t tag_mask = meeting.tag_mask, tag = hashed & tag_mask, leads, free, page, twin
    cdef size_t home = home_of(hashed, meeting.buckets)
    cdef uint32_t* bucket
    while True:
        bucket = &meeting.table[home * BUCKET_SLOTS]
        free = slots_with(bucket, ~0u, 0)
        leads = slots_with(bucket, tag_mask | 1, tag | other.side) & ~free
        while leads:
            page = (bucket[trailing_zeros(leads)] & ~tag_mask) >> 1
            twin = twin_in(other, page, own.state, meeting.length - depth_of(own))
            if twin:
                meeting.ends[tree.side], meeting.ends[other.side] = node, twin
                return True
            leads &= leads - 1
        if free:
            bucket[trailing_zeros(free)] = tag | (node // <uint32_t>PAGE + 1) << 1 | tree.side
            return False
        home = home + 1 if home + 1 < meeting.buckets else 0
