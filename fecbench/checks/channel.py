"""The contract of a channel, as checks."""

import numpy as np

from fecbench.checks.outputs import rows_of
from fecbench.checks.result import Beat, BreachError, Check
from fecbench.interface import LLRs
from fecbench.registry import ChannelFactory

SHAPES, DETERMINISM = "shapes and types", "determinism"

_FRAMES, _BITS, _IN_PLACE = 33, 1001, 16
_SHARE_OF_RANGE = 0.45  # noisy enough to show errors, and clean enough to carry something
_ONLY_RANDOM = "draw only from the `random` that receive is given"


class Wire:
    """A channel under examination, and words to try it on."""

    def __init__(self, factory: ChannelFactory, beat: Beat) -> None:
        self._recipe, self._beat, self._resolved = factory, beat, factory.resolve()
        self.words = np.random.default_rng(1).integers(0, 2, (_FRAMES, _BITS), np.uint8)

    def send(
        self, start: int = 0, stop: int = _FRAMES, share: float = _SHARE_OF_RANGE
    ) -> list[LLRs]:
        """Through a channel of its own, as on another worker."""
        cleanest, noisiest = self._recipe.noise_range(self._resolved)
        self._beat(0, 1)
        channel = self._recipe.build(self._resolved, cleanest + share * (noisiest - cleanest))
        return rows_of(channel.transmit(self.words[start:stop], seed=1, start=start, rate=0.5))


def _same(one: list[LLRs], other: list[LLRs]) -> bool:
    return all(map(np.array_equal, one, other))


def _shapes(wire: Wire) -> None:
    for frames in (_FRAMES, 1, 0):
        wire.send(0, frames)


def _determinism(wire: Wire) -> None:
    if not _same(wire.send(), wire.send()):
        raise BreachError(f"one seed gives different LLRs; {_ONLY_RANDOM}")


def _independence(wire: Wire) -> None:
    if not _same(wire.send(0, 1) + wire.send(1, 8) + wire.send(8), wire.send()):
        raise BreachError(
            f"a frame meets other noise in another batch; {_ONLY_RANDOM}, and make the same "
            "calls for every batch"
        )


def _sign(wire: Wire) -> None:
    """Near the clean end, where even a flip probability whose range goes up to 1 is below 1/2."""
    pairs = zip(np.where(wire.words, -1.0, 1.0), wire.send(share=0.01), strict=True)
    # Bits that are lost or gained shift the rest, so only the first few are then in their places.
    heads = [(sent, llr[: len(llr) if len(llr) == _BITS else _IN_PLACE]) for sent, llr in pairs]
    if sum(sent[: len(llr)] @ llr for sent, llr in heads) < 0:
        raise BreachError(
            "the LLR sign is flipped, or noise_range does not begin with the cleanest level. An "
            "LLR is ln P(0)/P(1), so positive means 0"
        )


CHECKS = {
    SHAPES: Check(_shapes),
    DETERMINISM: Check(_determinism, SHAPES),
    "independence from the batch": Check(_independence, DETERMINISM),
    "sign of the LLRs": Check(_sign, SHAPES),
}
