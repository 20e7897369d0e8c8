"""Codecs as users write them, good and bad, for tests to load as a plugin file."""

import os
import time

import numpy as np

import fecbench

FILE = __file__


class Repetition(fecbench.Codec):
    """Sends every bit several times."""

    name = "repetition"

    def __init__(self, k: int = 100, copies: int = 3) -> None:
        self.k, self.n, self.copies = k, k * copies, copies

    def encode(self, bits):
        return np.tile(bits, self.copies)

    def decode(self, llr):
        return llr.reshape(len(llr), self.copies, self.k).sum(axis=1) < 0


class Confident(Repetition):
    name = "confident"

    def decode(self, llr):
        return fecbench.Decoded(super().decode(llr), np.ones(len(llr), bool), np.full(len(llr), 7))


class Sleepy(Repetition):
    name = "sleepy"

    def decode(self, llr):
        time.sleep(0.002 * len(llr))
        return super().decode(llr)


class Faulty(Repetition):
    name = "faulty"

    def __init__(self, fault="raise"):
        super().__init__()
        self.fault = fault

    def encode(self, bits):
        if self.fault == "cheat":
            bits[:] = 0
        return super().encode(bits)

    def decode(self, llr):
        bits = super().decode(llr)
        match self.fault:
            case "raise":
                raise RuntimeError("<b>no luck</b>")
            case "die":
                os._exit(3)
            case "shape":
                return bits[:, 1:]
            case "values":
                return 1 - 2 * bits.astype(int)
            case "verdict":
                return fecbench.Decoded(bits, ok=True)
        return bits
