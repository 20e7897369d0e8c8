"""The decoder of pyldpc, on the codes of `ldpc`."""

import warnings
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fecbench import Bits, UnavailableError
from fecbench_ldpc import Adapter

__all__ = ["Pyldpc"]

# Its setup.py imports numpy, so it cannot be built in isolation, nor be a dependency.
_VERSION = "0.7.9"
_INSTALL = f"pip install setuptools wheel && pip install --no-build-isolation pyldpc=={_VERSION}"


def _pyldpc() -> Any:
    try:
        import pyldpc
    except ImportError as error:
        raise UnavailableError(f"pyldpc does not import ({error}); run: {_INSTALL}") from None
    if getattr(pyldpc, "__version__", None) != _VERSION:
        raise UnavailableError(f"the pyldpc that is installed is not {_VERSION}; run: {_INSTALL}")
    return pyldpc


class _AnyWeights(NDArray[np.uint8]):
    """pyldpc's solver takes any matrix, but the test that selects it fails unless all rows have
    one weight, and all columns too. That test is the only use of `sum`."""

    def sum(self, *_: Any, **__: Any) -> Any:
        return 2


class Pyldpc(Adapter):
    """pyldpc's flooding sum-product on the codes of ldpc. Needs pyldpc."""

    name = "pyldpc"
    work_unit = ""

    def prepare(self, matrix: Bits) -> None:
        self._decode = _pyldpc().decode
        # Its lists of checks and bits end at the last that has an edge, and it reads past them.
        self._used = np.flatnonzero(matrix.any(axis=0))
        self._matrix = matrix[matrix.any(axis=1)][:, self._used].copy().view(_AnyWeights)

    def decode_frame(self, llr: NDArray[np.float64]) -> tuple[NDArray[Any], None]:
        word = llr < 0
        if len(self._used):
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Decoding stopped before convergence")
                # It takes the LLR to be 2 y 10^(snr/10).
                word[self._used] = self._decode(
                    self._matrix, llr[self._used] / 2, 0, self.iterations
                )
        return word, None
