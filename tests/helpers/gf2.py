"""Simple linear algebra over GF(2), and parity-check matrices for tests."""

import itertools

import numpy as np


def rank(matrix):
    basis = {}
    for row in np.asarray(matrix, np.uint8):
        vector = int.from_bytes(np.packbits(row).tobytes(), "big")
        while vector and vector.bit_length() in basis:
            vector ^= basis[vector.bit_length()]
        if vector:
            basis[vector.bit_length()] = vector
    return len(basis)


def every_message(k):
    """Return all 2^k messages of k bits, one in each row."""
    return np.array(list(itertools.product((0, 1), repeat=k)), np.uint8)


def alist_text(matrix, padded=False):
    """Return the matrix in MacKay's alist format. If `padded`, short lists end in zeros."""
    halves = [[list(np.flatnonzero(line) + 1) for line in side] for side in (matrix.T, matrix)]
    widest = [max(map(len, half)) for half in halves]
    lines = [matrix.shape[::-1], widest, *([len(line) for line in half] for half in halves)]
    for half, width in zip(halves, widest, strict=True):
        lines += [line + [0] * (width - len(line)) * padded for line in half]
    return "".join(" ".join(map(str, line)) + "\n" for line in lines)


HAMMING = np.array([[1, 1, 0, 1, 1, 0, 0], [1, 0, 1, 1, 0, 1, 0], [0, 1, 1, 1, 0, 0, 1]], np.uint8)
