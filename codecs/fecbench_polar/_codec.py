"""The codec's parameters, and the choice of its code."""

import math
from typing import Literal

import numpy as np

from fecbench import Bits, Codec, Decoded, InputError, LLRs
from fecbench.support import as_bits, as_llr, check_choice, check_range
from fecbench_polar._gaussian import gaussian_order, waterfall
from fecbench_polar._kernels import Kernels
from fecbench_polar._standard import GENERATORS, MAX_SIZE, match_rate, standard_order

Algorithm = Literal["min-sum", "exact"]

_MAX_N, _MAX_LIST = 1 << 17, 256


def _lengths(k: int | None, n: int | None, crc: int) -> tuple[int, int]:
    if k is not None:
        check_range("k", k, 1, _MAX_N if n else _MAX_N // 2)
    if n is None:
        n = 2 * k if k else 1024
    check_range("n", n, 2, _MAX_N)
    k = k or n // 2
    if crc not in GENERATORS:
        raise InputError(f"crc must be {' or '.join(map(str, GENERATORS))}, not {crc}")
    if k + crc > n:
        raise InputError(f"k={k} and crc={crc} do not fit in n={n}; lower one of them, or raise n")
    return k, n


class Polar(Codec):
    """Polar code as in 5G, or longer, decoded by successive cancellation with a list and a CRC.

    Args:
        k: Message bits in a frame, without the CRC. If not given, half of n.
        n: Bits sent, up to 131072. If not a power of two, the code is punctured, shortened or
            repeated as in 5G. If not given, twice k, or 1024.
        list: The paths that the decoder keeps, up to 256. 1 is plain successive cancellation.
        crc: Bits of the CRC that follows the message and picks a path: 0, 6, 8, 11, 16, 24 or 32.
        algorithm: min-sum approximates the LLR of a sum of bits, and is faster than exact.
        adaptive: Try one path first, and the list only if the CRC fails. It is much faster, but a
            short CRC lets more wrong frames through.
        design_snr: The Eb/N0 in dB for which the Gaussian approximation picks the frozen bits. If
            not given, codes up to 1024 bits take 5G's order, and longer ones suit their waterfall.

    Attributes:
        positions: Where in u the message and then the CRC are. The other bits of u are 0.
        sent: Where each bit of a codeword is in u G.
    """

    name = "polar"

    def __init__(
        self,
        k: int | None = None,
        n: int | None = None,
        list: int = 8,
        crc: int = 11,
        algorithm: Algorithm = "min-sum",
        adaptive: bool = False,
        design_snr: float | None = None,
    ) -> None:
        self.k, self.n = _lengths(k, n, crc)
        check_range("list", list, 1, _MAX_LIST)
        check_choice("algorithm", algorithm, Algorithm)
        if adaptive and not crc:
            raise InputError("adaptive needs a CRC to tell when one path is enough; add crc=16")
        self._list, self._crc, self._exact = list, crc, algorithm == "exact"
        self._adaptive = adaptive and list > 1
        self.preferred_batch = 128 if list == 1 or adaptive else 32

        payload, rate_db = self.k + crc, 10 * math.log10(self.k / self.n)
        matching = match_rate(payload, int(self.n))
        if design_snr is not None:
            check_range("design_snr", design_snr, -10, 30)
        elif matching.size > MAX_SIZE:
            design_snr = waterfall(matching, payload) - rate_db
        if design_snr is None:
            order = standard_order(matching)
        else:
            order = gaussian_order(matching, design_snr + rate_db)
        self.design_snr = design_snr
        self.positions, self.sent = np.sort(order[-payload:]), matching.sent
        self._kernels = Kernels(
            matching.size,
            self.positions.tolist(),
            self.sent.tolist(),
            matching.shortened,
            GENERATORS[crc],
        )

    def encode(self, bits: Bits) -> Bits:
        return self._kernels.encode(as_bits(bits, self.k))

    def decode(self, llr: LLRs) -> Decoded:
        llr = as_llr(llr, self.n)
        bits, ok = self._kernels.decode(llr, 1 if self._adaptive else self._list, self._exact)
        if self._adaptive and len(hard := np.flatnonzero(~ok)):
            bits[hard], ok[hard] = self._kernels.decode(llr[hard], self._list, self._exact)
        return Decoded(bits, ok if self._crc else None)
