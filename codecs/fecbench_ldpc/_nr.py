"""`nr-ldpc`: its parameters, and repetition."""

import math

import numpy as np

from fecbench import Bits, InputError, LLRs
from fecbench.support import as_llr, check_range
from fecbench_ldpc._decoder import Algorithm, BeliefPropagation, Options, Precision, Schedule
from fecbench_ldpc._nr_code import MAX_K, BaseGraph, choose_base_graph, construct, lifting_size

_MAX_N = 1 << 20
_SURE = 1e30  # stands for infinity in a sum: opposites cancel, and _MAX_N of them fit a float


def _base_graph(k: int, n: int, asked: BaseGraph | None) -> BaseGraph:
    if k > MAX_K[1]:
        raise InputError(
            f"k={k} is over the {MAX_K[1]} bits of one code block; "
            "split the message into frames of a lower k, or use ldpc"
        )
    check_range("k", k, 1, MAX_K[1])
    check_range("n", n, k + 1, _MAX_N)
    graph = choose_base_graph(k, n) if asked is None else asked
    if graph not in MAX_K:
        raise InputError(f"base_graph must be 1 or 2, not {graph!r}")
    if k > MAX_K[graph]:
        why = "" if asked else ", which the standard takes at rates up to 1/4"
        raise InputError(
            f"k={k} is over the {MAX_K[graph]} bits of one code block of base graph 2{why}; "
            "lower k, or set base_graph=1"
        )
    return graph


def _normalisation(k: int, rate: float) -> float:
    """A fit to measured error rates. Long codes of low rate want a low factor, and lose half a
    decibel with the 0.9 that their many light columns suggest; it gives short ones a floor."""
    return min(0.85, 0.7 + 0.025 * max(0, math.log2(4096 / k)) + 0.1 * (rate - 0.5))


def _headroom(rate: float) -> float:
    """Also a fit. The lower the rate, the more replies a punctured bit sums: up to 30. With the
    usual input, its 8-bit total saturates before the frame is decided, and most frames are lost."""
    return max(1, 5 / (1 + 6 * rate))


class NRLDPC(BeliefPropagation):
    """The LDPC code of 5G NR (3GPP TS 38.212): one code block, rate-matched to n bits.

    It is redundancy version 0, from the whole circular buffer. There is no CRC, no segmentation
    and no interleaver for the modulation.

    Args:
        k: Message bits, up to 8448; half of n if not given, or 4096.
        n: Bits sent; twice k if not given. Beyond the circular buffer, bits are repeated.
        base_graph: 1 or 2. If not given, the standard's choice for k and the rate.
        normalisation: The factor on min-sum's replies. If not given, 0.66 to 0.85: lower for a
            longer message and a lower rate.
        precision: Min-sum's bits; 16 if not given. 8 is faster, and loses more frames.

    Attributes:
        lifting_size: The standard's Z.
        checks: What the decoder works on: H without the filler bits, and without the checks whose
            own parity bit is not sent.
    """

    name = "nr-ldpc"

    def __init__(
        self,
        k: int | None = None,
        n: int | None = None,
        base_graph: BaseGraph | None = None,
        algorithm: Algorithm = "sum-product",
        schedule: Schedule = "layered",
        iterations: int = 50,
        llr_scale: float = 1,
        normalisation: float | None = None,
        precision: Precision | None = None,
    ) -> None:
        if k is None:
            k = 4096 if n is None else n // 2
        if n is None:
            n = 2 * k
        self.base_graph = _base_graph(k, n, base_graph)
        self.lifting_size = lifting_size(k, self.base_graph)
        checks, plan = construct(k, n, self.base_graph)
        rate = k / len(checks.sent())
        if normalisation is None:
            normalisation = _normalisation(k, rate)
        options = Options(algorithm, schedule, iterations, llr_scale, normalisation, precision)
        super().__init__(checks, plan, options, _headroom(rate))
        self._distinct, self.n = self.n, n

    def encode(self, bits: Bits) -> Bits:
        once = super().encode(bits)
        if self.n == self._distinct:
            return once
        return np.hstack([once[:, : self.n - at] for at in range(0, self.n, self._distinct)])

    def _for_columns(self, llr: LLRs) -> LLRs:
        received = as_llr(llr, self.n)
        if self.n == self._distinct:
            return received
        total = received[:, : self._distinct].clip(-_SURE, _SURE)
        for at in range(self._distinct, self.n, self._distinct):
            copy = received[:, at : at + self._distinct]
            total[:, : copy.shape[1]] += copy.clip(-_SURE, _SURE)
        return total
