"""The hash table that detects when the forward and the backward tree merge.

The trees merge when each has a node with the same state at the same symbol boundary. Only nodes
near the overlap of the trees are hashed. Both trees share one table, so the probe that inserts a
node also finds its match.

A slot holds some bits of the hash, then the node's page (a run of PAGE nodes), then its direction.
Storing the page and not the node leaves more bits for the hash, so there are few false candidates.
"""

from libc.stdint cimport uint64_t, uintptr_t

from fecbench_ctree._bits cimport prefetch, trailing_zeros
from fecbench_ctree._memory cimport allocate_zeroed, release
from fecbench_ctree._queue cimport Node, depth_of
from fecbench_ctree._tree cimport ROOT
from fecbench_kernel cimport check_signals


cdef extern from "buckets.hpp" namespace "fec::ctree" nogil:
    const size_t BUCKET_SLOTS
    uint32_t slots_with(const uint32_t* bucket, uint32_t mask, uint32_t value) noexcept


cdef enum:
    MIN_BUCKETS = 16
    LOAD = 14  # the mean number of nodes in a bucket when the table is full
    STEPS_PER_BUCKET = 9  # a minimum, so the table takes at most 64 / 9 bytes for each step
    PAGE = 64  # nodes
    BATCH = 32  # nodes whose buckets are fetched together
    POLL = 1 << 20


cdef inline uint64_t hash_of(const Node* node) noexcept nogil:
    return node.state * <uint64_t>0x9E3779B97F4A7C15ull


cdef inline size_t home_of(uint64_t hashed, size_t buckets) noexcept nogil:
    return (hashed >> 32) * buckets >> 32


cdef class MergeTable:
    def __init__(self, Tree forward, Tree backward, max_steps):
        self.forward, self.backward, self.length = forward, backward, forward.code.length
        self.tag_mask = -(2 << (max_steps // PAGE + 2).bit_length()) % 2**32

    def __dealloc__(self):
        release(&self.memory)

    cdef int start(self, size_t buckets) except -1 nogil:
        """Begin with an empty table."""
        self.buckets, self.used = max(buckets, <size_t>MIN_BUCKETS), 0
        self.indexed[0] = self.indexed[1] = Indexed(0, self.length + 1)
        allocate_zeroed(&self.memory, (self.buckets + 1) * BUCKET_SLOTS * sizeof(uint32_t))
        self.table = <uint32_t*>(<char*>self.memory.data + (-<uintptr_t>self.memory.data & 63))
        return 0

    cdef int find_match(self) except -1 nogil:
        """Index the nodes that are new, or newly in the overlap.

        Return whether a match is found.
        """
        cdef size_t nodes = <size_t>self.forward.count + self.backward.count
        cdef int progress
        while self.forward.max_depth + self.backward.max_depth >= self.length:
            progress = self.index_overlap(self.forward, self.backward)
            if progress == NO_MATCH:
                progress = self.index_overlap(self.backward, self.forward)
            if progress != TABLE_FULL:
                return progress == MATCH
            self.start(min(8 * self.buckets, nodes // <size_t>STEPS_PER_BUCKET))
        return False

    cdef int index_overlap(self, Tree tree, Tree other) except -1 nogil:
        """Insert the nodes of `tree` that are deep enough to match `other`. Return a `Progress`."""
        cdef Indexed old = self.indexed[tree.direction]
        cdef uint32_t depth = old.depth, needed = self.length - other.max_depth
        cdef int progress = NO_MATCH
        if needed < depth:
            # Finding old nodes takes a scan of the array. Index more than the overlap, so that
            # scans are rare.
            depth = needed - min(needed, (tree.max_depth - needed) // 2)
            progress = self.add_all(tree, other, tree.first_at[depth], old.count, depth, old.depth)
        self.indexed[tree.direction] = Indexed(tree.count, depth)
        if progress != NO_MATCH:
            return progress
        return self.add_all(
            tree, other, max(old.count, tree.first_at[depth]), tree.count, depth, self.length + 1
        )

    cdef int add_all(
        self, Tree tree, Tree other, size_t first, size_t end, uint32_t shallow, uint32_t deep
    ) except -1 nogil:
        """Insert the nodes with an index in [first, end) and a depth in [shallow, deep)."""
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
                return TABLE_FULL
            for i in range(count):
                home = home_of(hash_of(&nodes[batch[i]]), self.buckets)
                prefetch(&self.table[home * BUCKET_SLOTS])
            for i in range(count):
                if add(self, tree, other, batch[i]):
                    return MATCH
            if first >= poll_at:
                poll_at = first + POLL
                check_signals()
        return NO_MATCH


cdef uint32_t match_in_page(Tree tree, size_t page, uint64_t state, uint32_t depth) noexcept nogil:
    """Return the node of a page that has this state and depth, or 0 if there is none."""
    cdef size_t node
    for node in range(max(<size_t>ROOT, (page - 1) * PAGE), min(<size_t>tree.count, page * PAGE)):
        if tree.queue.nodes[node].state == state and depth_of(&tree.queue.nodes[node]) == depth:
            return node
    return 0


cdef inline bint add(MergeTable merge_table, Tree tree, Tree other, uint32_t node) noexcept nogil:
    """Insert a node, unless the other tree has a matching one. Return whether it has."""
    cdef const Node* own = &tree.queue.nodes[node]
    cdef uint64_t hashed = hash_of(own)
    cdef uint32_t tag_mask = merge_table.tag_mask, tag = hashed & tag_mask
    cdef uint32_t candidates, free, page, matching
    cdef size_t home = home_of(hashed, merge_table.buckets)
    cdef uint32_t* bucket
    while True:
        bucket = &merge_table.table[home * BUCKET_SLOTS]
        free = slots_with(bucket, ~0u, 0)
        candidates = slots_with(bucket, tag_mask | 1, tag | other.direction) & ~free
        while candidates:
            page = (bucket[trailing_zeros(candidates)] & ~tag_mask) >> 1
            matching = match_in_page(other, page, own.state, merge_table.length - depth_of(own))
            if matching:
                merge_table.ends[tree.direction], merge_table.ends[other.direction] = node, matching
                return True
            candidates &= candidates - 1
        if free:
            bucket[trailing_zeros(free)] = tag | (node // <uint32_t>PAGE + 1) << 1 | tree.direction
            return False
        home = home + 1 if home + 1 < merge_table.buckets else 0
