"""A codec whose decoder is a separate program, in any language. viterbi.c defines the protocol.

The program is started once and fed over pipes, so its start is not timed as decoding.

A. J. Viterbi, "Error bounds for convolutional codes and an asymptotically optimum decoding
algorithm", IEEE Transactions on Information Theory, 1967.
"""

import struct
import subprocess
import weakref
from pathlib import Path

import numpy as np

import fecbench
from fecbench.support import as_llr, check_range

SOURCE = Path(__file__).with_name("viterbi.c")
PROGRAM = Path(__file__).absolute().with_name("viterbi")


class Viterbi(fecbench.Codec):
    """The convolutional code of rate 1/2 with generators 7 and 5 (octal), and two tail bits.

    Args:
        k: Message bits in a frame.
    """

    name = "my-viterbi"
    preferred_batch = 256  # the frames of a batch share the cost of one exchange

    def __init__(self, k: int = 100) -> None:
        check_range("k", k, 1, 10**6)
        self.k, self.n = k, 2 * (k + 2)
        if not PROGRAM.exists():  # a run then skips this codec, and shows the message
            raise fecbench.UnavailableError(f"build the decoder: cc -O2 -o {PROGRAM} {SOURCE}")
        # Each worker builds its own codec, and so has its own process. fecbench sees that the
        # program is started. If it changes, counting starts afresh.
        self._process = subprocess.Popen(
            [PROGRAM, str(k)], stdin=subprocess.PIPE, stdout=subprocess.PIPE
        )
        # When the codec is deleted, close the program's input and wait for it to end.
        weakref.finalize(self, self._process.communicate)

    def encode(self, bits: fecbench.Bits) -> fecbench.Bits:
        """Turn messages of shape (frames, k) into codewords of shape (frames, n)."""
        padded = np.pad(bits, [(0, 0), (2, 2)])  # the initial state and the tail are zeros
        newest, middle, oldest = padded[:, 2:], padded[:, 1:-1], padded[:, :-2]
        words = np.empty((len(bits), self.n), np.uint8)
        words[:, 0::2] = newest ^ middle ^ oldest
        words[:, 1::2] = newest ^ oldest
        return words

    def decode(self, llr: fecbench.LLRs) -> fecbench.Bits:
        """Turn LLRs of shape (frames, n) into messages of shape (frames, k)."""
        llr = as_llr(llr, self.n)
        requests, answers = self._process.stdin, self._process.stdout
        assert requests is not None
        assert answers is not None
        requests.write(struct.pack("=I", len(llr)) + llr.tobytes())
        requests.flush()
        answer = answers.read(len(llr) * self.k)
        if len(answer) < len(llr) * self.k:
            raise RuntimeError(f"{PROGRAM.name} ended with status {self._process.wait()}")
        return np.frombuffer(answer, np.uint8).reshape(len(llr), self.k)
