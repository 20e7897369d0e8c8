"""`ldpc`: a constructed code, or any parity-check matrix."""

from fractions import Fraction

from fecbench import InputError
from fecbench.support import as_rate
from fecbench_ldpc._code import Columns, Matrix, load, puncture
from fecbench_ldpc._construction import Profile, construct
from fecbench_ldpc._decoder import Algorithm, BeliefPropagation, Options, Precision, Schedule


class LDPC(BeliefPropagation):
    """LDPC code with belief propagation: a seeded construction, or any parity-check matrix.

    Args:
        n: Bits in a codeword; 8192 if not given.
        rate: k/n, with k rounded to a whole number; 1/2 if not given.
        matrix: A file to use in place of n, rate, profile, degrees and seed: alist, .qc, Matrix
            Market, .npz, text or CSV. From Python, also a numpy or scipy.sparse array.
        profile: regular has column weight 3; irregular, with weights 2, 3 and 15, survives more
            noise. Where the checks are too few for these without 4-cycles, columns are lighter.
        seed: Picks one code of the construction.
        punctured: Columns that are not sent, counted from 0, as in 0,8-15. They lower n.
        transposed: Whether the matrix has a row for each bit. A file's shape usually tells.
        degrees: Column weights in place of the profile, each with its share of the columns:
            2:1,3:2 gives a third of them weight 2. The checks are about equally heavy.
    """

    name = "ldpc"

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
        precision: Precision | None = None,
        degrees: str | None = None,
    ) -> None:
        options = Options(algorithm, schedule, iterations, llr_scale, normalisation, precision)
        if matrix is None:
            if transposed is not None:
                raise InputError("transposed describes a matrix; give one, or leave it out")
            length, share = 8192 if n is None else n, as_rate("1/2" if rate is None else rate)
            checks, plan = construct(length, share, profile, seed, degrees)
        elif (n, rate, profile, degrees, seed) != (None, None, "regular", None, 0):
            raise InputError(
                "a matrix fixes the code; leave out n, rate, profile, degrees and seed"
            )
        else:
            checks, plan = load(matrix, transposed)
        if punctured is not None:
            checks = puncture(checks, punctured)
        if (sent := len(checks.sent())) < (k := len(plan.message)):
            raise InputError(f"{sent} bits cannot carry {k}; puncture fewer columns")
        super().__init__(checks, plan, options)
