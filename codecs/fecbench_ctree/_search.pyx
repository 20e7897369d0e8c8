"""Bidirectional sequential decoding.

One tree grows from the initial state and one from the final state, in alternating time slices. The
frame is decoded when the trees merge: both hold the same state at the same symbol boundary.

J. Duda and P. Korus, "Correction Trees as an Alternative to Turbo Codes and Low Density Parity
Check Codes", 2012, arXiv:1204.5317.
"""

from libc.stdint cimport UINT32_MAX

from fecbench_ctree._code cimport BACKWARD, FORWARD, NONE
from fecbench_ctree._greedy cimport decode_greedily
from fecbench_ctree._memory cimport trim
from fecbench_ctree._received cimport HARD
from fecbench_ctree._soft cimport SoftSymbol
from fecbench_ctree._tree cimport ROOT, AlignedTree
from fecbench_kernel cimport check_signals

cdef enum:
    POLL = 1 << 15  # steps between checks for signals

# The length of a time slice, in steps. A merge is detected only between slices, so a slice is a
# small fraction of the effort so far.
cdef uint32_t MIN_SLICE = 24, SLICE_DIVISOR = 64, MAX_SLICE = 1 << 13


cdef class Search:
    """Schedules the two trees, and detects their merge."""

    def __init__(self, Tree forward, Tree backward, max_steps, bint bidirectional, bint improved):
        self.code, self.bidirectional, self.improved = forward.code, bidirectional, improved
        self.forward, self.backward = forward, backward
        self.merge_table = MergeTable(forward, backward, max_steps)

    cdef int grow(self, int64_t max_steps) except -1 nogil:
        """Grow the trees until they merge (return 1), or the steps or the nodes run out (0)."""
        cdef int64_t poll_at = POLL
        self.steps = 0
        self.merge_table.start(0)
        while self.steps < max_steps:
            if self.bidirectional and self.effort(self.backward) < self.effort(self.forward):
                self.run_time_slice(self.backward, self.forward, max_steps - self.steps)
            elif self.forward.queue.top:
                self.run_time_slice(self.forward, self.backward, max_steps - self.steps)
            else:
                return False
            if self.code.ending != NONE:
                if self.merge_table.find_match():
                    return True
            elif self.forward.max_depth == self.code.length:  # any state may end the frame
                self.merge_table.ends[FORWARD] = self.forward.count - 1
                self.merge_table.ends[BACKWARD] = ROOT
                return True
            if self.steps >= poll_at:
                poll_at += POLL
                check_signals()
        return False

    cdef uint32_t effort(self, Tree tree) noexcept nogil:
        """Return the effort that a tree has spent. The tree with less effort runs next.

        Duda and Korus give both trees the same number of steps. The improved search counts only the
        steps since the tree's best node: the longer a tree has made no progress, the longer that is
        likely to last.
        """
        if not tree.queue.top:
            return UINT32_MAX
        return tree.count - tree.best if self.improved else tree.count

    cdef int run_time_slice(self, Tree tree, Tree other, int64_t left) except -1 nogil:
        cdef uint32_t before = tree.count, length = self.code.length
        cdef uint32_t steps = min(MIN_SLICE + self.effort(tree) // SLICE_DIVISOR, MAX_SLICE)
        # A match is most likely at a new depth inside the overlap, so the slice ends there.
        cdef uint32_t stop_depth = max(length - other.max_depth, min(tree.max_depth + 1, length))
        tree.grow(min(<int64_t>steps, left), stop_depth)
        self.steps += tree.count - before
        return 0

    cdef void trace(self, bint merged, uint16_t* payloads) noexcept nogil:
        self.forward.trace(
            self.merge_table.ends[FORWARD] if merged else self.forward.best, payloads
        )
        self.backward.trace(
            self.merge_table.ends[BACKWARD] if merged else self.backward.best, payloads
        )

    cdef void shrink_memory(self) noexcept nogil:
        self.forward.shrink_memory()
        self.backward.shrink_memory()
        trim(&self.merge_table.memory)


cdef class AlignedSearch(Search):
    """The search of a frame without deletions or duplications."""

    def __init__(self, Code code, max_steps, bint bidirectional, bint improved):
        forward = AlignedTree(code, FORWARD, improved)
        backward = AlignedTree(code, BACKWARD, improved and bidirectional)
        super().__init__(forward, backward, max_steps, bidirectional, improved)
        self.soft = SoftSymbols(code)

    cdef int decode(self, Received received, int64_t max_steps, uint16_t* payloads) except -1 nogil:
        """Decode one frame into `payloads`, and return whether the trees merged.

        If they did not, write the best path of each tree, and the received bits between them.
        """
        cdef const SoftSymbol* soft = NULL
        if received.kind != HARD:
            self.soft.fill_metrics(received.llr)
            soft = self.soft.symbols.data()
        elif decode_greedily(
            self.code, received, (<AlignedTree>self.forward).view.no_lookahead, payloads
        ):
            self.steps = self.code.length
            return True
        (<AlignedTree>self.forward).start_frame(received, soft)
        (<AlignedTree>self.backward).start_frame(received, soft)
        cdef bint merged = self.grow(max_steps)
        if not merged:
            received.copy_payloads(payloads)
        self.trace(merged, payloads)
        return merged
