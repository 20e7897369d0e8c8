"""The codec's parameters, and the layout of its codewords."""

from fractions import Fraction
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from fecbench import Bits, Codec, Decoded, InputError, LLRs
from fecbench.support import as_bits, as_llr, as_rate, check_choice, check_range
from fecbench_turbo._kernels import Kernels
from fecbench_turbo._s_random import random_interleaver
from fecbench_turbo._standards import lte_interleaver, wcdma_interleaver

Interleaver = Literal["wcdma", "lte", "random"]
Algorithm = Literal["log-map", "max-log"]

_TAIL_BITS = 12

# For each rate, each encoder sends one parity bit in so many. The second's is half a period later.
_PERIODS = {Fraction(1, 3): 1, Fraction(1, 2): 2, Fraction(2, 3): 4, Fraction(3, 4): 6}


def _permutation(interleaver: Interleaver, k: int, seed: int) -> NDArray[np.uint32]:
    check_choice("interleaver", interleaver, Interleaver)
    if interleaver == "random":
        return random_interleaver(k, seed)
    if seed:
        raise InputError("seed picks a random interleaver; leave it out, or add interleaver=random")
    return wcdma_interleaver(k) if interleaver == "wcdma" else lte_interleaver(k)


def _sent(k: int, rate: Fraction, tail: bool) -> NDArray[np.intp]:
    if (period := _PERIODS.get(rate)) is None:
        raise InputError(f"rate must be {' or '.join(map(str, _PERIODS))}, not {rate}")
    phase = np.arange(k) % period
    body = np.column_stack([np.ones(k), phase == 0, phase == period // 2])
    return np.flatnonzero(np.append(body, np.full(_TAIL_BITS, tail)))


class Turbo(Codec):
    """Turbo code of WCDMA and LTE: two (13,15) encoders, decoded in turn.

    Args:
        k: Message bits in a frame: 40 to 5114 for wcdma, one of 188 sizes from 40 to 6144 for lte,
            and any for random.
        rate: 1/3, or 1/2, 2/3 or 3/4 by puncturing the parities. 12 tail bits come on top.
        interleaver: The permutation between the two encoders; random is S-random.
        algorithm: log-map is exact, in floats; max-log is in 16 bits.
        iterations: The most to run. An iteration runs both decoders.
        extrinsic_scale: The factor on what the decoders tell each other; 1 turns it off. If not
            given, 1 for log-map; for max-log 0.7, or 0.75 above rate 1/2.
        early_stop: Stop once the two decoders have agreed on every bit twice running.
        seed: Picks one random interleaver.
        tail: Send the bits that end both encoders in state 0. Without them the end is weaker.

    Attributes:
        permutation: The second encoder's input i is message bit `permutation[i]`.
        sent: Where each bit of a codeword is in the unpunctured one.
    """

    name = "turbo"
    work_unit = "iterations"
    preferred_batch = 128

    def __init__(
        self,
        k: int = 3072,
        rate: Fraction | float | str = Fraction(1, 3),
        interleaver: Interleaver = "wcdma",
        algorithm: Algorithm = "log-map",
        iterations: int = 10,
        extrinsic_scale: float | None = None,
        early_stop: bool = True,
        seed: int = 0,
        tail: bool = True,
    ) -> None:
        rate = as_rate(rate)
        check_choice("algorithm", algorithm, Algorithm)
        if extrinsic_scale is None:
            extrinsic_scale = 1 if algorithm == "log-map" else 0.7 if rate < 0.6 else 0.75
        check_range("extrinsic_scale", extrinsic_scale, 0.1, 1)
        check_range("iterations", iterations, 1, 1_000_000)
        self.permutation = _permutation(interleaver, k, seed)
        self.sent = _sent(k, rate, tail)
        self.k, self.n = k, len(self.sent)
        self._kernels = Kernels(
            self.permutation.tolist(),
            self.sent.tolist(),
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
