"""A reference decoder for the correction tree, written directly from its equations.

It is slow, and easy to check. Metrics are in units of 1/16 bit, rounded as in the real decoder.
"""

import functools
import heapq
import itertools
import math

import numpy as np


def nearest(number):
    """Round as C does, with halves away from zero."""
    return int(math.copysign(math.floor(abs(number) + 0.5), number))


class PlainTree:
    """The stack algorithm with a heap, and with the state machine in place of syndrome tables."""

    def __init__(self, plan, llr, root, backward=False, ahead=0):
        self.plan, self.backward, self.ahead = plan, backward, ahead
        size, self.length = plan.symbol_bits, len(plan.formats)
        llr = llr[: size * self.length]
        self.hard = len(set(abs(llr))) == 1
        costs = np.minimum(abs(llr) * np.float32(16 / math.log(2)), min(512, 4095 // size))
        self.costs = (costs if self.hard else np.floor(costs + 0.5)).reshape(-1, size).tolist()
        self.symbols = ((llr < 0).reshape(-1, size) @ 2 ** np.arange(size)[::-1]).tolist()
        # These depend only on their arguments, and most calls repeat an earlier one.
        self.penalty = functools.cache(self.penalty)
        self.branches = functools.cache(self.branches)
        self.heap, self.order, self.made = [], itertools.count(), {(self.place(0), root)}
        self.enqueue(0, self.ranked(0, root), 0)

    def place(self, depth):
        """Return the number of symbols between the start of the frame and a node at this depth."""
        return self.length - depth if self.backward else depth

    def penalty(self, at):
        """Return -log2 of the probability that all hard decisions of a symbol are right."""
        penalties = [16 * math.log2(1 + 2 ** (-cost / 16)) for cost in self.costs[at]]
        if self.hard:
            return sum(penalties)
        return nearest(sum(round(256 * penalty) for penalty in penalties) / 256)

    def branch_metric(self, at, flipped, redundancy):
        paid = sum(cost for bit, cost in enumerate(reversed(self.costs[at])) if flipped >> bit & 1)
        return nearest(16 * redundancy - self.penalty(at) - paid)

    def branches(self, at, state_bits):
        """Return the branch metric of each payload, given the state's redundancy bits."""
        fmt = self.plan.formats[at]
        r, y = self.plan.symbol_bits - fmt.payload, self.symbols[at]
        return [
            self.branch_metric(at, y ^ (x << r | (state_bits ^ t) % 2**r), r)
            for x, t in enumerate(self.plan.transitions[fmt])
        ]

    def children(self, depth, state):
        """Yield the branch metric, the correction and the state of each child."""
        at = self.place(depth) - self.backward
        fmt = self.plan.formats[at]
        r, y = self.plan.symbol_bits - fmt.payload, self.symbols[at]
        for x, t in enumerate(self.plan.transitions[fmt]):
            if self.backward:
                before = child = (state << r | state >> 64 - r) % 2**64 ^ t >> r << r
            else:
                before, mixed = state, state ^ t >> r << r
                child = (mixed >> r | mixed << 64 - r) % 2**64
            yield self.branches(at, before % 2**r)[x], x ^ y >> r, child

    def mass(self, depth, state, symbols):
        """Return the sum of 2^metric over all paths through the next `symbols` symbols."""
        if not symbols or depth == self.length:
            return 1
        return sum(
            2 ** (metric / 16) * self.mass(depth + 1, child, symbols - 1)
            for metric, _, child in self.children(depth, state)
        )

    def lookahead(self, depth, state):
        if not self.ahead:
            return 0
        return nearest(16 * math.log2(self.mass(depth, state, self.ahead)))

    def ranked(self, depth, state):
        """Return each child's drop in path metric, its correction and its state, best first."""
        own = self.lookahead(depth, state)
        return sorted(
            (own - metric - self.lookahead(depth + 1, child), correction, child)
            for metric, correction, child in self.children(depth, state)
        )

    def enqueue(self, metric, children, depth):
        """Queue the first of the remaining children of a node with this path metric."""
        if children:
            entry = children[0][0] - metric, -next(self.order), metric, children, depth
            heapq.heappush(self.heap, entry)

    def step(self):
        """Create the best child, the newest among equals. Return its place and its state."""
        negated, _, metric, children, depth = heapq.heappop(self.heap)
        self.enqueue(metric, children[1:], depth)
        state = children[0][2]
        if depth + 1 < self.length:
            self.enqueue(-negated, self.ranked(depth + 1, state), depth + 1)
        node = self.place(depth + 1), state
        self.made.add(node)
        return node


def steps_forward(plan, llr, ahead=0):
    """Return the steps that one tree takes to reach the end of the frame."""
    tree = PlainTree(plan, llr, plan.initial_state, ahead=ahead)
    return next(steps for steps in itertools.count(1) if tree.step()[0] == tree.length)


def steps_bidirectional(plan, llr, final_state):
    """Return the steps that two trees take to merge, if they alternate after every step."""
    trees = PlainTree(plan, llr, plan.initial_state), PlainTree(plan, llr, final_state, True)
    return next(s + 1 for s in itertools.count() if trees[s % 2].step() in trees[1 - s % 2].made)
