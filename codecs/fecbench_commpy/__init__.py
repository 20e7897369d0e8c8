"""The LDPC and turbo decoders of the third-party library commpy, on the built-in codes."""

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
    """Import commpy, or raise UnavailableError with the command that installs it."""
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
    """commpy's flooding sum-product decoder on the codes of ldpc. Needs commpy.

    It takes the arguments of `fecbench_ldpc.Adapter`, and makes the same decisions as
    `ldpc:schedule=flooding`. LLRs are clipped at a magnitude of 30. Install the library with `pip
    install 'commpy>=1.2'`; scikit-commpy is another project with the same import name.

    Examples:
        The comparison at the end runs only if commpy is installed.

        >>> from contextlib import suppress
        >>> import numpy as np
        >>> from fecbench import UnavailableError
        >>> from fecbench_commpy import CommpyLDPC
        >>> from fecbench_ldpc import LDPC
        >>> built_in = LDPC(n=96, schedule="flooding")
        >>> llr = 4.0 - 8.0 * built_in.encode(np.ones((1, 48), np.uint8))
        >>> llr[0, 3] *= -1  # one bit error
        >>> expected = built_in.decode(llr).bits
        >>> int(expected.sum())
        48
        >>> with suppress(UnavailableError):
        ...     assert np.array_equal(CommpyLDPC(n=96).decode(llr).bits, expected)
    """

    name = "commpy-ldpc"

    def prepare(self, matrix: Bits) -> None:
        self._code = _commpy().LDPCCode(matrix)

    def decode_frame(self, llr: NDArray[np.float64]) -> tuple[NDArray[Any], int]:
        _, word, iterations = self._code.decode(llr, max_iter=self.iterations)
        return word, iterations


class CommpyTurbo(Codec):
    """commpy's log-MAP turbo codec, on the code of turbo:tail=false. Needs commpy.

    It makes the same decisions as `turbo:tail=false,early_stop=false`, and has no `ok`. Install the
    library with `pip install 'commpy>=1.2'`.

    Args:
        k: The number of message bits. The interleaver limits it: 40 to 5114 for `wcdma`, one of 188
            sizes from 40 to 6144 for `lte`, and 1 to 2^20 for `random`.
        rate: 1/3, or 1/2, 2/3 or 3/4 with the parity bits punctured as in `turbo`.
        interleaver: The permutation between the encoders, as in `turbo`.
        iterations: The number of iterations, from 1 to 1,000,000. commpy never stops early.
        seed: Selects one `random` interleaver. It is from 0 to 2^32.

    Examples:
        The comparison at the end runs only if commpy is installed.

        >>> from contextlib import suppress
        >>> import numpy as np
        >>> from fecbench import UnavailableError
        >>> from fecbench_commpy import CommpyTurbo
        >>> from fecbench_turbo import Turbo
        >>> message = np.ones((1, 40), np.uint8)
        >>> expected = Turbo(k=40, tail=False).encode(message)
        >>> expected.shape
        (1, 120)
        >>> with suppress(UnavailableError):
        ...     assert np.array_equal(CommpyTurbo(k=40).encode(message), expected)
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
        built_in = Turbo(k, rate, interleaver, seed=seed, tail=False)
        self.k, self.n, self._iterations = built_in.k, built_in.n, iterations
        # commpy concatenates its three streams, and bit i of its polynomials stands for D^i.
        self._sent = built_in.sent % 3 * k + built_in.sent // 3
        self._code = _commpy().TurboCode(
            k,
            constraint_length=4,
            feedback=0b1101,
            feedforward=0b1011,
            interleaver=built_in.permutation,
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
