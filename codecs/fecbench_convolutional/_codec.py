"""The codec's parameters."""

from fractions import Fraction

from fecbench import Bits, Codec, Decoded, InputError, LLRs
from fecbench.support import as_bits, as_llr, as_rate, check_range
from fecbench_convolutional._kernels import Kernels
from fecbench_convolutional._polynomials import Polynomials, read_polynomials
from fecbench_convolutional._puncturing import pattern_for, sent_positions

_MAX_K = 1 << 20
_MAX_DECISIONS = 1 << 31  # the decoder keeps a bit for each state and message bit


class Convolutional(Codec):
    """Feed-forward convolutional code with a zero tail, and a soft Viterbi decoder.

    Args:
        k: Message bits in a frame.
        polynomials: Two or more, in octal, as in 133,171,165. The longest sets the constraint
            length, and its highest bit is the current input. Square brackets would sweep.
        rate: 2/3, 3/4, 5/6 or 7/8 punctures the 171,133 code as DVB-S does. The tail comes on top.
        puncturing: Any pattern, in place of rate: a row for each polynomial, with a 1 for each
            step at which its bit is sent, as in 101,110.

    Attributes:
        constraint_length: K. The tail is K - 1 steps.
        sent: Where each bit of a codeword is in the unpunctured one.
    """

    name = "convolutional"

    def __init__(
        self,
        k: int = 1024,
        polynomials: Polynomials = "171,133",
        rate: Fraction | float | str | None = None,
        puncturing: str | None = None,
    ) -> None:
        check_range("k", k, 1, _MAX_K)
        self.polynomials = read_polynomials(polynomials)
        self.constraint_length = length = max(self.polynomials).bit_length()
        if k > (most := _MAX_DECISIONS >> (length - 1)):
            raise InputError(
                f"at constraint length {length} the decoder would need over "
                f"{_MAX_DECISIONS >> 23} MiB; use a k of at most {most}"
            )
        outputs = len(self.polynomials)
        if puncturing is None:
            nominal = Fraction(1, outputs) if rate is None else as_rate(rate)
            puncturing = pattern_for(nominal, self.polynomials)
        elif rate is not None:
            raise InputError("puncturing sets the rate; give only one of them")
        self.sent = sent_positions(puncturing, outputs, k + length - 1)
        self.k, self.n = k, len(self.sent)
        if self.n < k:
            raise InputError(f"puncturing leaves {self.n} bits for a message of {k}; keep more")
        self.preferred_batch = min(64, max(1, (1 << 24 >> length) // k))
        taps = [int(f"{polynomial:0{length}b}"[::-1], 2) for polynomial in self.polynomials]
        self._kernels = Kernels(k, length - 1, taps, self.sent)

    def encode(self, bits: Bits) -> Bits:
        return self._kernels.encode(as_bits(bits, self.k))

    def decode(self, llr: LLRs) -> Decoded:
        return Decoded(self._kernels.decode(as_llr(llr, self.n)))
