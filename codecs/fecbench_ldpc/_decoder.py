"""What the LDPC codecs share: the decoder's options, their limits and defaults, and the kernels."""

import math
import statistics
from dataclasses import dataclass
from typing import Literal

from fecbench import Bits, Codec, Decoded, InputError, LLRs
from fecbench.support import as_bits, as_llr, check_choice, check_range, isa_level
from fecbench_ldpc._encoding import EncodingPlan
from fecbench_ldpc._kernels import Kernels
from fecbench_ldpc._matrix import ParityChecks

Algorithm = Literal["sum-product", "min-sum"]
Schedule = Literal["layered", "flooding"]
Precision = Literal[8, 16]

_MAX_MIN_SUM_WEIGHT = 100  # beyond it, 16-bit totals leave too few levels for each reply


def _normalisation(weights: list[int]) -> float:
    """A fit to measured error rates. 0.8 suits column weight 3, and heavier columns want less.
    But along chains of weight-2 columns a low factor makes messages fade, which costs a low-rate
    irregular code a decibel and more."""
    chained = sum(weight <= 2 for weight in weights) / len(weights)
    if chained > 0.5:
        return min(0.9, 0.8 + (chained - 0.5) / 2)
    for_heavy = max(0.5, 0.8 * math.sqrt(3 / max(3, statistics.fmean(weights))))
    return 0.8 - (0.8 - for_heavy) * max(0, 1 - chained / 0.45)


def _precision(algorithm: Algorithm, asked: int | None, weights: list[int], punctured: bool) -> int:
    if algorithm == "sum-product":
        if asked is not None:
            raise InputError("precision is for min-sum; leave it out, or add algorithm=min-sum")
        return 32
    if asked is None:
        # Light, heavy and punctured columns need both finer and larger messages than 8 bits hold.
        asked = 8 if set(weights) <= {3, 4} and not punctured else 16
    if asked not in (8, 16):
        raise InputError(f"precision must be 8 or 16, not {asked!r}")
    if asked == 16 and max(weights) > _MAX_MIN_SUM_WEIGHT:
        raise InputError(f"a column weight is over {_MAX_MIN_SUM_WEIGHT}; use sum-product")
    return asked


@dataclass(frozen=True)
class Options:
    algorithm: Algorithm
    schedule: Schedule
    iterations: int
    llr_scale: float
    normalisation: float | None
    precision: Precision | None

    def __post_init__(self) -> None:
        check_choice("algorithm", self.algorithm, Algorithm)
        check_choice("schedule", self.schedule, Schedule)
        check_range("iterations", self.iterations, 1, 1_000_000)
        check_range("llr_scale", self.llr_scale, 0.001, 1000)
        if self.normalisation is not None:
            check_range("normalisation", self.normalisation, 0.1, 1)


class BeliefPropagation(Codec):
    """A code on the kernels. A subclass takes the fields of `Options` as parameters.

    Args:
        algorithm: sum-product is exact, in floats; min-sum is normalised, in whole numbers.
        schedule: layered needs about half the iterations of flooding.
        iterations: The most to run. A frame stops as soon as it meets every check.
        llr_scale: Multiplies the LLRs, to study a mismatched decoder. min-sum is blind to it.
        normalisation: The factor on min-sum's replies. If not given, 0.5 to 0.9, by the code's
            column weights.
        precision: Min-sum's bits: 8 is faster. If not given, 8 where every column has weight 3 or
            4 and is sent, and else 16.

    Attributes:
        checks: The parity-check matrix, with its punctured columns.
        message_positions: The column that each message bit is in.
    """

    work_unit = "iterations"

    def __init__(
        self, checks: ParityChecks, plan: EncodingPlan, options: Options, headroom: float = 1
    ) -> None:
        """In 8 bits, `headroom` divides the input, so that totals saturate later."""
        self.checks, self.message_positions = checks, tuple(plan.message)
        self.k, self.n = len(plan.message), checks.n - len(checks.punctured)
        weights = [len(column) for column in checks.columns()]
        self.precision = _precision(
            options.algorithm, options.precision, weights, bool(checks.punctured)
        )
        # Lanes idle only while the last frames of a batch finish, so a batch fills them 16 times.
        self.preferred_batch = 16 * (128 << isa_level()) // self.precision
        self._kernels = Kernels(
            checks,
            plan,
            {
                "precision": self.precision,
                "layered": options.schedule == "layered",
                "iterations": options.iterations,
                "llr_scale": options.llr_scale,
                "normalisation": options.normalisation or _normalisation(weights),
                "headroom": headroom if self.precision == 8 else 1,
            },
        )

    def encode(self, bits: Bits) -> Bits:
        return self._kernels.encode(as_bits(bits, self.k))

    def decode(self, llr: LLRs) -> Decoded:
        return self._kernels.decode(self._for_columns(llr), whole_word=False)

    def decode_words(self, llr: LLRs) -> Decoded:
        """Like `decode`, but `bits` has the decision on every column, punctured or not."""
        return self._kernels.decode(self._for_columns(llr), whole_word=True)

    def _for_columns(self, llr: LLRs) -> LLRs:
        """An LLR for each column that is sent."""
        return as_llr(llr, self.n)
