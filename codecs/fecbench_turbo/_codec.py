"""The codec's parameters, and the layout of its codewords."""

from fractions import Fraction
from typing import Literal

import numpy as np

from fecbench import Bits, Codec, Decoded, InputError, LLRs
from fecbench.support import as_bits, as_llr, as_rate, check_range
from fecbench_turbo._interleavers import wcdma_interleaver
from fecbench_turbo._kernels import Kernels

_TAIL_BITS = 12

# For each rate, over a period of message bits: is (systematic, parity 1, parity 2) sent?
_PUNCTURING = {
    Fraction(1, 3): [(1, 1, 1)],
    Fraction(1, 2): [(1, 1, 0), (1, 0, 1)],
}


class Turbo(Codec):
    """Turbo code of WCDMA: two terminated (13,15) encoders, decoded in turn.

    Args:
        k: Message bits in a frame, from 40 to 5114.
        rate: 1/3, or 1/2 by sending the two parities alternately. 12 tail bits come on top.
        interleaver: The permutation between the two encoders.
        algorithm: log-map is exact, in floats; max-log is in 16 bits.
        iterations: The most to run. An iteration runs both decoders.
        extrinsic_scale: The factor on what the decoders tell each other; 1 turns it off. If not
            given, 0.7 for max-log and 1 for log-map.
        early_stop: Stop once the two decoders have agreed on every bit twice running.
    """

    name = "turbo"
    work_unit = "iterations"
    preferred_batch = 128

    def __init__(
        self,
        k: int = 3072,
        rate: Fraction | float | str = Fraction(1, 3),
        interleaver: Literal["wcdma"] = "wcdma",
        algorithm: Literal["log-map", "max-log"] = "log-map",
        iterations: int = 10,
        extrinsic_scale: float | None = None,
        early_stop: bool = True,
    ) -> None:
        if (pattern := _PUNCTURING.get(as_rate(rate))) is None:
            raise InputError(f"rate must be {' or '.join(map(str, _PUNCTURING))}, not {rate}")
        if extrinsic_scale is None:
            extrinsic_scale = 0.7 if algorithm == "max-log" else 1
        check_range("extrinsic_scale", extrinsic_scale, 0.1, 1)
        check_range("iterations", iterations, 1, 1_000_000)
        permutation = {"wcdma": wcdma_interleaver}[interleaver](k)
        sent = np.flatnonzero(np.append(np.resize(pattern, 3 * k), np.ones(_TAIL_BITS)))
        self.k, self.n = k, len(sent)
        self._kernels = Kernels(
            permutation.tolist(),
            sent.tolist(),
            {
                "max_log": algorithm == "max-log",
                "early_stop": early_stop,
                "iterations": iterations,
                "extrinsic_scale": extrinsic_scale,
            },
        )

    def encode(self, bits: Bits) -> Bits:
        return self._kernels.encode(as_bits(bits, self.k))

    def decode(self, llr: LLRs) -> Decoded:
        return self._kernels.decode(as_llr(llr, self.n))
