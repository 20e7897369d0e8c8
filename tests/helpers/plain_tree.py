"""The correction tree's search, written straight from its equations: slow, and easy to check."""

import heapq
import itertools
import math

import numpy as np


def nearest(number):
    return int(math.copysign(math.floor(abs(number) + 0.5), number))


class PlainTree:
    """A heap, and the real state machine in place of every table of syndromes."""

    def __init__(self, plan, llr, root, backward=False, ahead=0):
        self.plan, self.backward, self.ahead = plan, backward, ahead
        size, self.length = plan.symbol_bits, len(plan.shapes)
        llr = llr[: size * self.length]
        self.hard = len(set(abs(llr))) == 1
        costs = np.minimum(abs(llr) * np.float32(16 / math.log(2)), min(512, 4095 // size))
        self.costs = (costs if self.hard else np.floor(costs + 0.5)).reshape(-1, size).tolist()
        self.symbols = ((llr < 0).reshape(-1, size) @ 2 ** np.arange(size)[::-1]).tolist()
        self.heap, self.order, self.made = [], itertools.count(), {(self.place(0), root)}
        self.offer(0, self.ranked(0, root), 0)

    def place(self, depth):
        return self.length - depth if self.backward else depth

    def gain(self, at, flipped, redundancy):
        costs = self.costs[at]
        doubt = sum(16 * math.log2(1 + 2 ** (-cost / 16)) for cost in costs)
        paid = sum(cost for bit, cost in enumerate(reversed(costs)) if flipped >> bit & 1)
        if self.hard:
            return nearest(16 * redundancy - doubt - paid)
        doubt = sum(round(4096 * math.log2(1 + 2 ** (-cost / 16))) for cost in costs) / 256
        return 16 * redundancy - nearest(doubt) - paid

    def children(self, depth, state):
        """The gain, the correction and the state of each."""
        at = self.place(depth) - self.backward
        shape = self.plan.shapes[at]
        r, y = self.plan.symbol_bits - shape.payload, self.symbols[at]
        for x, t in enumerate(self.plan.transitions[shape]):
            if self.backward:
                before = child = (state << r | state >> 64 - r) % 2**64 ^ t >> r << r
            else:
                before, mixed = state, state ^ t >> r << r
                child = (mixed >> r | mixed << 64 - r) % 2**64
            yield self.gain(at, y ^ (x << r | (before ^ t) % 2**r), r), x ^ y >> r, child

    def mass(self, depth, state, symbols):
        if not symbols or depth == self.length:
            return 1
        return sum(
            2 ** (gain / 16) * self.mass(depth + 1, child, symbols - 1)
            for gain, _, child in self.children(depth, state)
        )

    def ranked(self, depth, state):
        def outlook(depth, state):
            return nearest(16 * math.log2(self.mass(depth, state, self.ahead)))

        seen = outlook(depth, state)
        return sorted(
            (seen - gain - outlook(depth + 1, child), correction, child)
            for gain, correction, child in self.children(depth, state)
        )

    def offer(self, weight, children, depth):
        if children:
            entry = children[0][0] - weight, -next(self.order), weight, children, depth
            heapq.heappush(self.heap, entry)

    def step(self):
        """Make the heaviest child, the newest among equals. Return its place and state."""
        loss, _, weight, children, depth = heapq.heappop(self.heap)
        self.offer(weight, children[1:], depth)
        state = children[0][2]
        if depth + 1 < self.length:
            self.offer(-loss, self.ranked(depth + 1, state), depth + 1)
        self.made.add(node := (self.place(depth + 1), state))
        return node


def steps_forward(plan, llr, ahead=0):
    """The steps that one tree takes to reach the end of the frame."""
    tree = PlainTree(plan, llr, plan.initial_state, ahead=ahead)
    return next(steps for steps in itertools.count(1) if tree.step()[0] == tree.length)


def steps_both_ways(plan, llr, final_state):
    """The steps that two trees take to meet, with one each in turn."""
    trees = PlainTree(plan, llr, plan.initial_state), PlainTree(plan, llr, final_state, True)
    return next(s + 1 for s in itertools.count() if trees[s % 2].step() in trees[1 - s % 2].made)
