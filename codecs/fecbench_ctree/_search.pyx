"""The bidirectional search.

One tree grows from the initial state and one from the final state, a few steps at a time. The
frame is decoded when both hold the same state at the same place.
"""

from libc.stdint cimport UINT32_MAX

from fecbench_ctree._code cimport BACKWARD, FORWARD, NONE
from fecbench_ctree._greedy cimport run_through
from fecbench_ctree._memory cimport trim
from fecbench_ctree._received cimport HARD
from fecbench_ctree._soft cimport SoftSymbol
from fecbench_ctree._tree cimport ROOT, AlignedTree
from fecbench_kernel cimport check_signals

cdef enum:
    POLL = 1 << 15

# The trees are compared between turns, so a turn is a small share of the effort so far.
cdef uint32_t SHORTEST_TURN = 24, TURN_SHARE = 64, LONGEST_TURN = 1 << 13


cdef class Search:
    def __init__(self, Tree forward, Tree backward, max_steps, bint both_ways, bint improved):
        self.code, self.both_ways, self.improved = forward.code, both_ways, improved
        self.forward, self.backward = forward, backward
        self.meeting = Meeting(forward, backward, max_steps)

    cdef int grow(self, int64_t max_steps) except -1 nogil:
        """Search until the trees meet (1), or the steps or the children run out (0)."""
        cdef int64_t poll_at = POLL
        self.steps = 0
        self.meeting.start(0)
        while self.steps < max_steps:
            if self.both_ways and self.effort(self.backward) < self.effort(self.forward):
                self.take_turn(self.backward, self.forward, max_steps - self.steps)
            elif self.forward.queue.top:
                self.take_turn(self.forward, self.backward, max_steps - self.steps)
            else:
                return False
            if self.code.ending != NONE:
                if self.meeting.find_twins():
                    return True
            elif self.forward.reach == self.code.length:  # any state may end the frame
                self.meeting.ends[FORWARD] = self.forward.count - 1
                self.meeting.ends[BACKWARD] = ROOT
                return True
            if self.steps >= poll_at:
                poll_at += POLL
                check_signals()
        return False

    cdef uint32_t effort(self, Tree tree) noexcept nogil:
        """The tree with less goes next.

        The paper gives both the same number of steps. But the longer a tree has been stuck, the
        longer it is likely to stay so, and one that is not stuck should run on.
        """
        if not tree.queue.top:
            return UINT32_MAX
        return tree.count - tree.best if self.improved else tree.count

    cdef int take_turn(self, Tree tree, Tree other, int64_t left) except -1 nogil:
        cdef uint32_t before = tree.count, length = self.code.length
        cdef uint32_t steps = min(SHORTEST_TURN + self.effort(tree) // TURN_SHARE, LONGEST_TURN)
        # New ground within the other tree's reach is where a twin is likeliest.
        cdef uint32_t far_enough = max(length - other.reach, min(tree.reach + 1, length))
        tree.grow(min(<int64_t>steps, left), far_enough)
        self.steps += tree.count - before
        return 0

    cdef void trace(self, bint met, uint16_t* payloads) noexcept nogil:
        self.forward.trace(self.meeting.ends[FORWARD] if met else self.forward.best, payloads)
        self.backward.trace(self.meeting.ends[BACKWARD] if met else self.backward.best, payloads)

    cdef void give_back(self) noexcept nogil:
        self.forward.give_back()
        self.backward.give_back()
        trim(&self.meeting.memory)


cdef class AlignedSearch(Search):
    def __init__(self, Code code, max_steps, bint both_ways, bint improved):
        forward = AlignedTree(code, FORWARD, improved)
        backward = AlignedTree(code, BACKWARD, improved and both_ways)
        super().__init__(forward, backward, max_steps, both_ways, improved)
        self.soft = SoftSymbols(code)

    cdef int decode(self, Received received, int64_t max_steps, uint16_t* payloads) except -1 nogil:
        """Return whether the trees met. If not, write the best paths and, between, what arrived."""
        cdef const SoftSymbol* soft = NULL
        if received.kind != HARD:
            self.soft.weigh(received.llr)
            soft = self.soft.symbols.data()
        elif run_through(self.code, received, (<AlignedTree>self.forward).route.plain, payloads):
            self.steps = self.code.length
            return True
        (<AlignedTree>self.forward).plant(received, soft)
        (<AlignedTree>self.backward).plant(received, soft)
        cdef bint met = self.grow(max_steps)
        if not met:
            received.copy_payloads(payloads)
        self.trace(met, payloads)
        return met
