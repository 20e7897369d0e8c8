"""The LDPC decoder of the third-party library pyldpc, on the codes of `ldpc`."""

import warnings
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fecbench import Bits, UnavailableError
from fecbench_ldpc import Adapter

__all__ = ["Pyldpc"]

# pyldpc's setup.py imports numpy, so it cannot be built in isolation or be listed as a dependency.
_VERSION = "0.7.9"
_INSTALL = f"pip install setuptools wheel && pip install --no-build-isolation pyldpc=={_VERSION}"


def _pyldpc() -> Any:
    """Import pyldpc, or raise UnavailableError with the command that installs it."""
    try:
        import pyldpc
    except ImportError as error:
        raise UnavailableError(f"pyldpc does not import ({error}); run: {_INSTALL}") from None
    if getattr(pyldpc, "__version__", None) != _VERSION:
        raise UnavailableError(f"the pyldpc that is installed is not {_VERSION}; run: {_INSTALL}")
    return pyldpc


class _IrregularMatrix(np.ndarray[Any, np.dtype[np.uint8]]):
    """An array that makes pyldpc select its general decoder, which takes any matrix.

    pyldpc's test for choosing a decoder fails on a matrix whose row or column weights differ. That
    test is its only use of `sum`, so `sum` is overridden.
    """

    def sum(self, *_: Any, **__: Any) -> Any:
        return 2


class Pyldpc(Adapter):
    """pyldpc's flooding sum-product decoder on the codes of ldpc. Needs pyldpc.

    It takes the arguments of `fecbench_ldpc.Adapter`, and makes the same decisions as
    `ldpc:schedule=flooding`. LLRs are clipped at a magnitude of 30. pyldpc does not report its
    iterations, so there is no `work`. Install the library with `pip install setuptools wheel` and
    then `pip install --no-build-isolation pyldpc==0.7.9`.

    Examples:
        The comparison at the end runs only if pyldpc is installed.

        >>> from contextlib import suppress
        >>> import numpy as np
        >>> from fecbench import UnavailableError
        >>> from fecbench_pyldpc import Pyldpc
        >>> from fecbench_ldpc import LDPC
        >>> built_in = LDPC(n=96, schedule="flooding")
        >>> llr = 4.0 - 8.0 * built_in.encode(np.ones((1, 48), np.uint8))
        >>> llr[0, 3] *= -1  # one bit error
        >>> expected = built_in.decode(llr).bits
        >>> int(expected.sum())
        48
        >>> with suppress(UnavailableError):
        ...     assert np.array_equal(Pyldpc(n=96).decode(llr).bits, expected)
    """

    name = "pyldpc"
    work_unit = ""

    def prepare(self, matrix: Bits) -> None:
        self._decode = _pyldpc().decode
        # pyldpc reads out of bounds if H ends in empty rows or columns, so empty ones are removed.
        self._used = np.flatnonzero(matrix.any(axis=0))
        self._matrix = matrix[matrix.any(axis=1)][:, self._used].copy().view(_IrregularMatrix)

    def decode_frame(self, llr: NDArray[np.float64]) -> tuple[NDArray[Any], None]:
        word = llr < 0
        if len(self._used):
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Decoding stopped before convergence")
                # pyldpc computes the LLR as 2 y 10^(snr/10), so pass y = LLR/2 and snr = 0.
                word[self._used] = self._decode(
                    self._matrix, llr[self._used] / 2, 0, self.iterations
                )
        return word, None
