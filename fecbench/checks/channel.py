"""The checks of a channel. Each raises `ContractError` if the channel fails it."""

import numpy as np

from fecbench.checks.outputs import rows_of
from fecbench.checks.result import Check, ContractError, HeartbeatFn
from fecbench.interface import LLRs
from fecbench.registry import ChannelFactory

SHAPES, DETERMINISM = "shapes and types", "determinism"

_FRAMES, _BITS, _ALIGNED_BITS = 33, 1001, 16
_SHARE_OF_RANGE = 0.45  # noisy enough to show errors, and clean enough to carry something
_ONLY_RANDOM = "draw only from the `random` that receive is given"


class ChannelUnderTest:
    """A channel that is being checked, with random words to send through it."""

    def __init__(self, factory: ChannelFactory, beat: HeartbeatFn) -> None:
        self._factory, self._beat, self._resolved = factory, beat, factory.resolve()
        self.words = np.random.default_rng(1).integers(0, 2, (_FRAMES, _BITS), np.uint8)

    def send(
        self, start: int = 0, stop: int = _FRAMES, share: float = _SHARE_OF_RANGE
    ) -> list[LLRs]:
        """Send frames `start` to `stop` through a new instance, as another worker would.

        Args:
            share: The noise level, from 0 at the clean end of the range to 1 at the noisy end.
        """
        cleanest, noisiest = self._factory.noise_range(self._resolved)
        self._beat(0, 1)
        channel = self._factory.build(self._resolved, cleanest + share * (noisiest - cleanest))
        return rows_of(channel.transmit(self.words[start:stop], seed=1, start=start, rate=0.5))


def _same(one: list[LLRs], other: list[LLRs]) -> bool:
    return all(map(np.array_equal, one, other))


def _shapes(channel: ChannelUnderTest) -> None:
    for frames in (_FRAMES, 1, 0):
        channel.send(0, frames)


def _determinism(channel: ChannelUnderTest) -> None:
    if not _same(channel.send(), channel.send()):
        raise ContractError(f"one seed gives different LLRs; {_ONLY_RANDOM}")


def _independence(channel: ChannelUnderTest) -> None:
    if not _same(channel.send(0, 1) + channel.send(1, 8) + channel.send(8), channel.send()):
        raise ContractError(
            f"a frame meets other noise in another batch; {_ONLY_RANDOM}, and make the same "
            "calls for every batch"
        )


def _sign(channel: ChannelUnderTest) -> None:
    """Check the sign near the clean end, where a flip probability is sure to be below 1/2."""
    pairs = zip(np.where(channel.words, -1.0, 1.0), channel.send(share=0.01), strict=True)
    # Deleted or inserted bits shift the rest. If the length has changed, use only the first few.
    heads = [(sent, llr[: len(llr) if len(llr) == _BITS else _ALIGNED_BITS]) for sent, llr in pairs]
    if sum(sent[: len(llr)] @ llr for sent, llr in heads) < 0:
        raise ContractError(
            "the LLR sign is flipped, or noise_range does not begin with the cleanest level. An "
            "LLR is ln P(0)/P(1), so positive means 0"
        )


CHECKS = {
    SHAPES: Check(_shapes),
    DETERMINISM: Check(_determinism, SHAPES),
    "independence from the batch": Check(_independence, DETERMINISM),
    "sign of the LLRs": Check(_sign, SHAPES),
}
