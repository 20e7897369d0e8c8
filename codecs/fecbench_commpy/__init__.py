"""The LDPC and turbo decoders of commpy, on the codes of `ldpc` and `turbo`."""

from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fecbench import Bits, Codec, Decoded, LLRs, UnavailableError
from fecbench.support import as_bits, as_doubles, check_range
from fecbench_ldpc import Adapter
from fecbench_turbo import Interleaver, Turbo

__all__ = ["CommpyLDPC", "CommpyTurbo"]

_INSTALL = "pip install 'commpy>=1.2'"
_MAX_TURBO_LLR = 1000  # infinities would cancel to NaN


def _commpy() -> Any:
    try:
        import commpy
    except ImportError as error:
        raise UnavailableError(f"commpy does not import ({error}); run: {_INSTALL}") from None
    if not (hasattr(commpy, "LDPCCode") and hasattr(commpy, "TurboCode")):
        raise UnavailableError(
            "what imports as commpy is scikit-commpy, another project, or a commpy before 1.2; "
            f"run: pip uninstall scikit-commpy commpy && {_INSTALL}"
        )
    return commpy


class CommpyLDPC(Adapter):
    """commpy's flooding sum-product on the codes of ldpc. Needs commpy."""

    name = "commpy-ldpc"

    def prepare(self, matrix: Bits) -> None:
        self._code = _commpy().LDPCCode(matrix)

    def decode_frame(self, llr: NDArray[np.float64]) -> tuple[NDArray[Any], int]:
        _, word, iterations = self._code.decode(llr, max_iter=self.iterations)
        return word, iterations


class CommpyTurbo(Codec):
    """commpy's log-MAP turbo codec: the code of turbo:tail=false. Needs commpy.

    Args:
        k: Message bits in a frame.
        rate: 1/3, or 1/2, 2/3 or 3/4 by puncturing the parities.
        interleaver: The permutation between the two encoders.
        iterations: How many to run; commpy never stops early.
        seed: Picks one random interleaver.
    """

    name = "commpy-turbo"
    work_unit = "iterations"

    def __init__(
        self,
        k: int = 1024,
        rate: Fraction | float | str = Fraction(1, 3),
        interleaver: Interleaver = "wcdma",
        iterations: int = 10,
        seed: int = 0,
    ) -> None:
        check_range("iterations", iterations, 1, 1_000_000)
        ours = Turbo(k, rate, interleaver, seed=seed, tail=False)
        self.k, self.n, self._iterations = ours.k, ours.n, iterations
        # commpy lays its three streams end to end, and bit i of its polynomials is D^i.
        self._sent = ours.sent % 3 * k + ours.sent // 3
        self._code = _commpy().TurboCode(
            k,
            constraint_length=4,
            feedback=0b1101,
            feedforward=0b1011,
            interleaver=ours.permutation,
        )

    def encode(self, bits: Bits) -> Bits:
        words = [self._code.encode(message)[self._sent] for message in as_bits(bits, self.k)]
        return np.array(words, np.uint8).reshape(-1, self.n)

    def decode(self, llr: LLRs) -> Decoded:
        received = as_doubles(llr, self.n, _MAX_TURBO_LLR)
        frames = np.zeros((len(received), 3 * self.k))
        frames[:, self._sent] = received
        results = [self._code.decode(frame, iterations=self._iterations) for frame in frames]
        return Decoded(
            np.array([message for message, _, _ in results], np.uint8).reshape(-1, self.k),
            work=np.array([iterations for _, _, iterations in results], np.int64),
        )
