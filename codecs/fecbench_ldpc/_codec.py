"""The codec's parameters and their limits."""

import math
import statistics
from fractions import Fraction
from typing import Literal

from fecbench import Bits, Codec, Decoded, InputError, LLRs
from fecbench.support import as_bits, as_llr, as_rate, check_choice, check_range, isa_level
from fecbench_ldpc._code import Columns, Matrix, load, puncture
from fecbench_ldpc._construction import Profile, construct
from fecbench_ldpc._kernels import Kernels

Algorithm = Literal["sum-product", "min-sum"]
Schedule = Literal["layered", "flooding"]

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


class LDPC(Codec):
    """LDPC code with belief propagation: a seeded construction, or any parity-check matrix.

    Args:
        n: Bits in a codeword; 8192 if not given.
        rate: k/n, with k rounded to a whole number; 1/2 if not given.
        matrix: A file to use in place of n, rate, profile, degrees and seed: alist, .qc, Matrix
            Market, .npz, text or CSV. From Python, also a numpy or scipy.sparse array.
        algorithm: sum-product is exact, in floats; min-sum is normalised, in whole numbers.
        schedule: layered needs about half the iterations of flooding.
        iterations: The most to run. A frame stops as soon as it meets every check.
        llr_scale: Multiplies the LLRs, to study a mismatched decoder. min-sum is blind to it.
        normalisation: The factor on min-sum's replies. If not given, 0.5 to 0.9, by the code's
            column weights.
        profile: regular has column weight 3; irregular, with weights 2, 3 and 15, survives more
            noise. Where the checks are too few for these without 4-cycles, columns are lighter.
        seed: Picks one code of the construction.
        punctured: Columns that are not sent, counted from 0, as in 0,8-15. They lower n.
        transposed: Whether the matrix has a row for each bit. A file's shape usually tells.
        precision: Min-sum's bits: 8 is faster. If not given, 8 where every column has weight 3 or
            4 and is sent, and else 16.
        degrees: Column weights in place of the profile, each with its share of the columns:
            2:1,3:2 gives a third of them weight 2. The checks are about equally heavy.

    Attributes:
        checks: The parity-check matrix, with its punctured columns.
        precision: The bits of the decoder's numbers.
        message_positions: The column that each message bit is in.
    """

    name = "ldpc"
    work_unit = "iterations"

    def __init__(
        self,
        n: int | None = None,
        rate: Fraction | float | str | None = None,
        matrix: Matrix | None = None,
        algorithm: Algorithm = "sum-product",
        schedule: Schedule = "layered",
        iterations: int = 50,
        llr_scale: float = 1,
        normalisation: float | None = None,
        profile: Profile = "regular",
        seed: int = 0,
        punctured: Columns | None = None,
        transposed: bool | None = None,
        precision: Literal[8, 16] | None = None,
        degrees: str | None = None,
    ) -> None:
        check_choice("algorithm", algorithm, Algorithm)
        check_choice("schedule", schedule, Schedule)
        check_range("iterations", iterations, 1, 1_000_000)
        check_range("llr_scale", llr_scale, 0.001, 1000)
        if matrix is None:
            if transposed is not None:
                raise InputError("transposed describes a matrix; give one, or leave it out")
            length, share = 8192 if n is None else n, as_rate("1/2" if rate is None else rate)
            self.checks, plan = construct(length, share, profile, seed, degrees)
        elif (n, rate, profile, degrees, seed) != (None, None, "regular", None, 0):
            raise InputError(
                "a matrix fixes the code; leave out n, rate, profile, degrees and seed"
            )
        else:
            self.checks, plan = load(matrix, transposed)
        if punctured is not None:
            self.checks = puncture(self.checks, punctured)
        self.k, self.n = len(plan.message), self.checks.n - len(self.checks.punctured)
        if self.n < self.k:
            raise InputError(f"{self.n} bits cannot carry {self.k}; puncture fewer columns")
        weights = [len(column) for column in self.checks.columns()]
        if normalisation is None:
            normalisation = _normalisation(weights)
        check_range("normalisation", normalisation, 0.1, 1)
        self.precision = _precision(algorithm, precision, weights, self.n < self.checks.n)

        self.message_positions = tuple(plan.message)
        # Lanes idle only while the last frames of a batch finish, so a batch fills them 16 times.
        self.preferred_batch = 16 * (128 << isa_level()) // self.precision
        self._kernels = Kernels(
            self.checks,
            plan,
            {
                "precision": self.precision,
                "layered": schedule == "layered",
                "iterations": iterations,
                "llr_scale": llr_scale,
                "normalisation": normalisation,
            },
        )

    def encode(self, bits: Bits) -> Bits:
        return self._kernels.encode(as_bits(bits, self.k))

    def decode(self, llr: LLRs) -> Decoded:
        return self._kernels.decode(as_llr(llr, self.n), whole_word=False)

    def decode_words(self, llr: LLRs) -> Decoded:
        """Like `decode`, but `bits` has the decision on every column, punctured or not."""
        return self._kernels.decode(as_llr(llr, self.n), whole_word=True)
