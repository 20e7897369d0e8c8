"""Codecs and channels as users write them, good and bad, for tests to load as a plugin file."""

import ctypes
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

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


class Logged(Repetition):
    """Notes in a file the size of each batch that it decodes."""

    name = "logged"

    def __init__(self, log: str, note=lambda llr: len(llr)):  # a default that prints as an address
        super().__init__()
        self.log, self.note = log, note

    def decode(self, llr):
        with Path(self.log).open("a") as file:
            print(self.note(llr), file=file)
        return super().decode(llr)


class Moody(Repetition):
    """A call costs 4 ms, and a rare frame 30 ms more. Its work is the bits that look like 1."""

    name = "moody"

    def encode(self, bits):
        time.sleep(1e-5 * len(bits))
        return super().encode(bits)

    def decode(self, llr):
        work = (llr < 0).sum(axis=1)
        time.sleep(0.004 + 0.03 * np.count_nonzero(work > 195))
        return fecbench.Decoded(super().decode(llr), work=work)


class Threaded(Repetition):
    """Its work is the threads that its process has after a product of matrices."""

    name = "threaded"

    def decode(self, llr):
        np.ones((300, 300)) @ np.ones((300, 300))
        threads = len(list(Path("/proc/self/task").iterdir()))
        return fecbench.Decoded(super().decode(llr), work=np.full(len(llr), threads))


def is_rare(llr):
    return (llr[:, :8] < 0).all(axis=1)


class Faulty(Repetition):
    """Breaks down on every frame, or on the rare ones."""

    name = "faulty"

    def __init__(self, fault="raise", rarely=False):
        super().__init__()
        self.fault, self.rarely = fault, rarely
        if fault == "unbuilt":
            raise KeyError("table")
        if fault == "stillborn":
            os._exit(4)

    def encode(self, bits):
        if self.fault == "cheat":
            bits[:] = 0
        return super().encode(bits)

    def decode(self, llr):
        bits = super().decode(llr)
        if self.rarely and not is_rare(llr).any():
            return bits
        match self.fault:
            case "raise":
                raise RuntimeError("<b>no luck</b>")
            case "exit":
                sys.exit(0)
            case "die":
                os._exit(3)
            case "kill":
                os.kill(os.getpid(), signal.SIGKILL)
            case "hang":  # with the GIL, and with a child that must not be left behind
                subprocess.Popen(["sleep", "600"])
                ctypes.PyDLL(None).sleep(600)
            case "scribble":
                llr *= 2
            case "batch" if len(llr) > 1:
                raise IndexError("one at a time")
            case "shape":
                return bits[:, 1:]
            case "values":
                return 1 - 2 * bits.astype(int)
            case "verdict":
                return fecbench.Decoded(bits, ok=True)
        return bits


class KilledOnce(Repetition):
    """Its first process is killed after 500 frames, as if for lack of memory."""

    name = "killed-once"

    def __init__(self, mark: str):
        super().__init__()
        self.mark, self.frames = Path(mark), 0

    def decode(self, llr):
        self.frames += len(llr)
        if self.frames > 500 and not self.mark.exists():
            self.mark.touch()
            os.kill(os.getpid(), signal.SIGKILL)
        return super().decode(llr)


class Z(fecbench.Channel):
    """Turns a 1 into a 0 with probability `noise`, and never a 0 into a 1.

    Args:
        draw: Which of the ways to draw it uses.
    """

    name = "z"
    noise_label = "Loss of a 1"

    def __init__(self, noise: float, draw: str = "uniform") -> None:
        super().__init__(noise)
        self.draw = draw

    def receive(self, words, random, rate):
        n = words.shape[1]
        match self.draw:
            case "uniform":
                chances = random.uniform(n)
            case "generators":
                chances = np.reshape([each.random(n) for each in random.generators()], (-1, n))
            case "unseeded":
                chances = np.random.default_rng().random(words.shape)
            case "batch":
                chances = np.random.default_rng(1).random(words.shape)
        with np.errstate(divide="ignore"):
            return np.where(words & (chances >= self.noise), -np.inf, -np.log(self.noise))


class Hopeful(fecbench.Codec):
    """Sends the message as it is, and returns nonsense unless all of it arrives."""

    name = "hopeful"
    takes_unaligned = True

    def __init__(self):
        self.k = self.n = 30

    def encode(self, bits):
        return bits

    def decode(self, llr):
        if not isinstance(llr, fecbench.Unaligned):
            return llr < 0
        bits = np.zeros((len(llr), self.k), bool)
        for frame in np.flatnonzero(llr.lengths == self.n):
            bits[frame] = llr.llr[frame, : self.n] < 0
        return bits
