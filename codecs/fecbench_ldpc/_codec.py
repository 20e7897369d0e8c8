"""`ldpc`: a constructed code, or any parity-check matrix."""

from dataclasses import replace
from fractions import Fraction

from fecbench import Bits, Decoded, InputError, LLRs
from fecbench.support import as_bits, as_rate
from fecbench_ldpc._code import Columns, Matrix, load, load_generator, puncture
from fecbench_ldpc._construction import Profile, construct
from fecbench_ldpc._decoder import Algorithm, BeliefPropagation, Options, Precision, Schedule
from fecbench_ldpc._generator import MessageMap
from fecbench_ldpc._lifting import Lifting, Shifts


class LDPC(BeliefPropagation):
    """LDPC code with belief propagation: a seeded construction, or any parity-check matrix.

    Args:
        n: Bits in a codeword; 8192 if not given.
        rate: k/n, with k rounded to a whole number; 1/2 if not given.
        matrix: A parity-check matrix to use in place of n, rate, profile, degrees and seed: alist,
            .qc, Matrix Market, .mat, .npz, text or CSV. From Python, also an array.
        profile: regular has column weight 3; irregular, with weights 2, 3 and 15, survives more
            noise. Where the checks are too few for these without 4-cycles, columns are lighter.
        seed: Picks one code of the construction.
        punctured: Columns that are not sent, counted from 0, as in 0,8-15. They lower n.
        transposed: Whether the matrix has a row for each bit. A file's shape usually tells.
        degrees: Column weights in place of the profile, each with its share of the columns:
            2:1,3:2 gives a third of them weight 2. The checks are about equally heavy.
        generator: A generator matrix G in place of matrix. A message m is sent as mG.
        lifting: The lifting size Z, if the matrix is a base matrix: shifts, and -1 for no block.
        shifts: How shifts of Z or more are reduced: modulo as in 5G, or scaled as in WiMAX.
    """

    name = "ldpc"
    _message_map: MessageMap | None = None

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
        generator: Matrix | None = None,
        lifting: int | None = None,
        shifts: Shifts | None = None,
    ) -> None:
        options = Options(algorithm, schedule, iterations, llr_scale, normalisation, precision)
        lift = Lifting.of(lifting, shifts)
        if matrix is None and generator is None:
            if transposed is not None or lift:
                given = "lifting" if lift else "transposed"
                raise InputError(f"{given} describes a matrix; give one, or leave it out")
            length, share = 8192 if n is None else n, as_rate("1/2" if rate is None else rate)
            checks, plan = construct(length, share, profile, seed, degrees)
        elif (n, rate, profile, degrees, seed) != (None, None, "regular", None, 0):
            raise InputError(
                "a matrix fixes the code; leave out n, rate, profile, degrees and seed"
            )
        elif generator is None and matrix is not None:
            checks, plan = load(matrix, transposed, lift)
        elif generator is not None and matrix is None:
            checks, plan, self._message_map = load_generator(generator, transposed, lift)
        else:
            raise InputError("matrix and generator each fix the code; give one of them")
        if punctured is not None:
            checks = puncture(checks, punctured)
        if (sent := len(checks.sent())) < (k := len(plan.message)):
            raise InputError(f"{sent} bits cannot carry {k}; puncture fewer columns")
        super().__init__(checks, plan, options)

    def encode(self, bits: Bits) -> Bits:
        if self._message_map:
            bits = self._message_map.to_columns(as_bits(bits, self.k))
        return super().encode(bits)

    def decode(self, llr: LLRs) -> Decoded:
        return self._with_messages(super().decode(llr))

    def _with_messages(self, decoded: Decoded) -> Decoded:
        """Turn the bits at `message_positions` into messages, if G is not systematic."""
        if self._message_map is None:
            return decoded
        return replace(decoded, bits=self._message_map.to_messages(decoded.bits))
