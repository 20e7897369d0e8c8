"""A plugin file whose key is pinned. Do not edit it: every byte is part of that key."""

import numpy as np

import fecbench


class Repetition(fecbench.Codec):
    name = "fixed"

    def __init__(self, k: int = 20, copies: int = 3, weights: tuple[float, ...] = (1.0,)) -> None:
        self.k, self.n, self.copies, self.weight = k, k * copies, copies, weights[0]

    def encode(self, bits):
        return np.tile(bits, self.copies)

    def decode(self, llr):
        votes = (self.weight * np.sign(llr)).reshape(len(llr), self.copies, self.k).sum(axis=1)
        split = (abs(votes) < self.copies).sum(axis=1)
        return fecbench.Decoded(votes < 0, ok=split < 5, work=split)


class Flips(fecbench.Channel):
    name = "flips"
    noise_range = (0, 0.5)

    def __init__(self, noise: float, size: float = 2.0, period: tuple[int, ...] = (1,)) -> None:
        super().__init__(noise)
        self.size, self.period = size, period[0]

    def receive(self, words, random, rate):
        flipped = random.uniform(words.shape[1]) < self.noise
        flipped &= np.arange(words.shape[1]) % self.period == 0
        return np.where(words ^ flipped, -self.size, self.size)
