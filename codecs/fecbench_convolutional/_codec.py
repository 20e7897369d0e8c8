"""The `convolutional` codec and its parameters."""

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

    At each step the encoder sends one bit for each polynomial, in their order. The message is
    followed by K - 1 zeros, whose output bits count in n. A catastrophic code is accepted.

    The decoder traces back over the whole frame, and has no `ok`. Its metrics have 16 bits, and
    each frame is scaled by its typical LLR. On the BSC and the BEC it is exactly
    maximum-likelihood.

    Args:
        k: The number of message bits, from 1 to 2^20. The decoder stores k 2^(K-1) bits, and a code
            that needs more than 256 MiB is refused.
        polynomials: 2 to 16 generator polynomials in octal, as in `133,171,165`. The longest sets
            the constraint length K, from 2 to 16, and its highest bit taps the current input.
            Shorter ones get leading zeros, as in IT++ and MATLAB. In a suite write them as one
            string, because a list is a sweep. Python also accepts numbers such as `(0o171, 0o133)`,
            unless their decimal digits could be read as octal too, as in `(171, 133)` or `(0o15,
            0o17)`.
        rate: The rate without the tail. The default is 1 over the number of polynomials. 2/3, 3/4,
            5/6 or 7/8 punctures the (171,133) code with the patterns of DVB-S.
        puncturing: Any puncturing pattern, in place of `rate`. It has a row for each polynomial,
            with a 1 for each step at which that bit is sent, as in `101,110`. The pattern continues
            through the tail.

    Attributes:
        polynomials: The generator polynomials, as numbers.
        constraint_length: K. The tail has K - 1 steps.
        sent: For each bit of a codeword, its position in the unpunctured codeword.

    Examples:
        >>> import numpy as np
        >>> from fecbench_convolutional import Convolutional
        >>> codec = Convolutional(k=4, polynomials="7,5")
        >>> codeword = codec.encode(np.array([[1, 0, 1, 1]], np.uint8))
        >>> codeword.tolist()
        [[1, 1, 1, 0, 0, 0, 0, 1, 0, 1, 1, 1]]
        >>> llr = 4.0 - 8.0 * codeword
        >>> llr[0, [1, 6]] *= -1  # two bit errors
        >>> codec.decode(llr).bits.tolist()
        [[1, 0, 1, 1]]

    References:
        A. Viterbi, "Error bounds for convolutional codes and an asymptotically optimum decoding
            algorithm", IEEE Trans. Inf. Theory, 1967.

        ETSI EN 300 421 (DVB-S), for the puncturing patterns.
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
        max_k = _MAX_DECISIONS >> (length - 1)
        if k > max_k:
            raise InputError(
                f"at constraint length {length} the decoder would need over "
                f"{_MAX_DECISIONS >> 23} MiB; use a k of at most {max_k}"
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
        # The kernels have the current input in the lowest bit, so the bits are reversed.
        taps = [int(f"{polynomial:0{length}b}"[::-1], 2) for polynomial in self.polynomials]
        self._kernels = Kernels(k, length - 1, taps, self.sent)

    def encode(self, bits: Bits) -> Bits:
        return self._kernels.encode(as_bits(bits, self.k))

    def decode(self, llr: LLRs) -> Decoded:
        return Decoded(self._kernels.decode(as_llr(llr, self.n)))
