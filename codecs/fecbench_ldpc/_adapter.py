"""Puts another library's decoder on our codes, so that both meet the same codewords."""

from abc import abstractmethod
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fecbench import Bits, Decoded, InputError, LLRs
from fecbench.support import as_doubles
from fecbench_ldpc._code import Columns, Matrix
from fecbench_ldpc._codec import LDPC
from fecbench_ldpc._construction import Profile
from fecbench_ldpc._lifting import Shifts

_MAX_CELLS = 1 << 26


class Adapter(LDPC):
    """The code and the encoder of `ldpc`, with a decoder that takes a dense H and one frame.

    A subclass gives `prepare` and `decode_frame`. `ok` means that a word meets every check.
    """

    # Doubles round tanh(L/2) to 1 from L = 38 on, which few decoders survive.
    max_llr = 30.0

    def __init__(
        self,
        n: int | None = None,
        rate: Fraction | float | str | None = None,
        matrix: Matrix | None = None,
        iterations: int = 50,
        profile: Profile = "regular",
        seed: int = 0,
        punctured: Columns | None = None,
        transposed: bool | None = None,
        degrees: str | None = None,
        generator: Matrix | None = None,
        lifting: int | None = None,
        shifts: Shifts | None = None,
    ) -> None:
        """The parameters are those of `ldpc`.

        Args:
            n: Bits in a codeword; 1008 if not given.
            rate: k/n; 1/2 if not given.
            matrix: A parity-check matrix, in place of n, rate, profile, degrees and seed.
            iterations: The most to run.
            profile: The column weights.
            seed: Picks one code of the construction.
            punctured: Columns that are not sent, counted from 0, as in 0,8-15.
            transposed: Whether the matrix has a row for each bit.
            degrees: Column weights with their shares, as in 2:1,3:2, in place of the profile.
            generator: A generator matrix, in place of matrix.
            lifting: The lifting size, if the matrix is a base matrix.
            shifts: How shifts of the lifting size or more are reduced.
        """
        super().__init__(
            n=1008 if n is None and matrix is None and generator is None else n,
            rate=rate,
            matrix=matrix,
            iterations=iterations,
            profile=profile,
            seed=seed,
            punctured=punctured,
            transposed=transposed,
            degrees=degrees,
            generator=generator,
            lifting=lifting,
            shifts=shifts,
        )
        if len(self.checks.rows) * self.checks.n > _MAX_CELLS:
            raise InputError(
                f"{self.name} holds H dense, which is limited to {_MAX_CELLS} entries; "
                "use a shorter code"
            )
        self.iterations, self.preferred_batch = iterations, 1
        self._sent = np.array(self.checks.sent())
        self._members = np.array([bit for row in self.checks.rows for bit in row], np.intp)
        self._owners = np.repeat(range(len(self.checks.rows)), list(map(len, self.checks.rows)))
        self.prepare(self.checks.to_array())

    @abstractmethod
    def prepare(self, matrix: Bits) -> None:
        """Set the decoder up for this H. It is not timed."""

    @abstractmethod
    def decode_frame(self, llr: NDArray[np.float64]) -> tuple[NDArray[Any], int | None]:
        """From an LLR for every column to a bit for each, and the iterations if they are known."""

    def decode_words(self, llr: LLRs) -> Decoded:
        received = as_doubles(llr, self.n, self.max_llr)
        frames = np.zeros((len(received), self.checks.n))
        frames[:, self._sent] = received
        words, work = np.zeros(frames.shape, np.uint8), []
        for word, frame in zip(words, frames, strict=True):
            word[:], iterations = self.decode_frame(frame)
            work.append(iterations)
        ok = [not (np.bincount(self._owners, word[self._members]) % 2).any() for word in words]
        return Decoded(
            words, np.array(ok, bool), None if None in work else np.array(work, np.int64)
        )

    def decode(self, llr: LLRs) -> Decoded:
        out = self.decode_words(llr)
        return self._with_messages(Decoded(out.bits[:, self.message_positions], out.ok, out.work))
