"""What every channel has in common."""

import functools
import math
import numbers
import operator
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fecbench._arguments import Remembering, arguments_of
from fecbench._errors import InputError, PluginError
from fecbench.channels._noise import NoiseSource
from fecbench.channels.randomness import Randomness, key_of
from fecbench.interface import Bits, LLRs, Unaligned
from fecbench.support import as_bits, as_unaligned, check_range

# The LLR of a bit that is known. It is finite, and so is its exponential in float32.
CERTAIN = 64.0

# Part of every key, and so of every stored result. Raise it if any frame would change.
_STREAM_VERSION = 1


class Stream(NamedTuple):
    """What a channel's random numbers depend on, besides its noise and the seed."""

    name: str
    options: tuple[str, ...]

    def at(self, noise: float) -> str:
        level = repr(float(noise) + 0.0)  # -0.0 must name the same frames as 0.0
        return " ".join([str(_STREAM_VERSION), self.name, level, *self.options])


def is_built_in(cls: type[Any]) -> bool:
    return cls.__module__.startswith(f"{__package__}.")


def llr_of(flips: float) -> float:
    """The LLR of a received 0 where bits are flipped with this probability."""
    least = math.exp(-CERTAIN)
    return math.log(max(1 - flips, least) / max(flips, least))


def _known(bits: Bits) -> LLRs:
    return np.where(bits, np.float32(-CERTAIN), np.float32(CERTAIN))


def _as_llr(received: Any, shape: tuple[int, ...]) -> LLRs:
    if isinstance(received, Unaligned):
        raise PluginError("a channel that returns an Unaligned must set unaligned = True")
    array = np.asarray(received)
    if array.shape != shape or array.dtype.kind not in "if":
        found = f"{array.dtype} of shape {array.shape}"
        raise PluginError(f"the channel must return LLRs of shape {shape}, not {found}")
    with np.errstate(over="ignore"):
        llr: LLRs = np.array(array, np.float32, order="C")  # a copy: it may use its own again
    if not np.isfinite(llr).all():
        if np.isnan(llr).any():
            raise PluginError("the channel returned NaN; use 0 for a bit that nothing is known of")
        np.nan_to_num(llr, copy=False, posinf=CERTAIN, neginf=-CERTAIN)
    return llr


def _as_unaligned(received: Any, side: Bits) -> Unaligned:
    """What a channel returned, checked, with the side bits after the end of each frame."""
    frames, count = side.shape
    if not isinstance(received, Unaligned) or len(received) != frames:
        raise PluginError(f"the channel must return an Unaligned of {frames} frames")
    checked = as_unaligned(received)
    llr = _as_llr(checked.llr, checked.llr.shape)
    if count:
        llr = np.pad(llr, [(0, 0), (0, count)])
        np.put_along_axis(llr, checked.lengths[:, None] + np.arange(count), _known(side), axis=1)
    return replace(checked, llr=llr, lengths=checked.lengths + count)


class Channel(Remembering, ABC):
    """A channel at one level of noise. Arguments of the constructor after `noise` are its options.

    Attributes:
        name: What specs call the channel.
        noise: Its level of noise.
        noise_label: What that number is, for the axis of a figure.
        noise_range: The cleanest level and the noisiest. Searches look between them, and this
            constructor refuses others.
        unaligned: Whether frames lose or gain bits, so that `receive` returns an `Unaligned`.
    """

    name: ClassVar[str]
    noise_label: str = "Noise"
    noise_range: ClassVar[tuple[float, float]] = (0, 1)
    unaligned: bool = False

    def __init__(self, noise: float) -> None:
        check_range("noise", noise, *sorted(self.noise_range_for(options_of(self))))
        self.noise = float(noise)

    @classmethod
    def noise_range_for(cls, options: Mapping[str, Any]) -> tuple[float, float]:
        """`noise_range`. Override this if it depends on the options, which come by name."""
        return cls.noise_range

    @abstractmethod
    def receive(self, words: Bits, random: Randomness, rate: float) -> NDArray[Any] | Unaligned:
        """Turn codewords of shape (frames, n) into LLRs, ln P(0)/P(1), of the same shape.

        Args:
            random: The only source of randomness that the channel may use.
            rate: The code's k/n.
        """

    def shannon_limit(self, rate: float) -> float | None:
        """The noise at which the channel's capacity equals `rate`, if that is known."""
        return None

    def transmit(
        self, words: ArrayLike, seed: int, *, start: int = 0, rate: float = 1.0, side_bits: int = 0
    ) -> Any:
        """Send codewords of shape (frames, n). Returns their LLRs, or else an `Unaligned`.

        Args:
            seed: With the channel and its noise, fixes the noise of every frame.
            start: The index of the first frame. A frame's noise depends on its index alone.
            rate: The code's k/n, for channels whose noise is stated per message bit.
            side_bits: How many of the last bits of a frame arrive undamaged.
        """
        sent = as_bits(words, what="codewords").view()
        sent.flags.writeable = False
        check_range("side_bits", side_bits, 0, sent.shape[1])
        if not 0 < rate <= 1:
            raise InputError(f"rate must be above 0 and at most 1, not {rate}")
        random = Randomness(self._keyed("noise", seed, start), int(start), sent)
        body, side = sent[:, : sent.shape[1] - side_bits], sent[:, sent.shape[1] - side_bits :]
        if self.unaligned:
            return _as_unaligned(self.receive(body, random, float(rate)), side)
        llr: Any = self.receive(sent, random, float(rate))
        if not is_built_in(type(self)):
            llr = _as_llr(llr, sent.shape)
        if side_bits:
            llr[:, -side_bits:] = _known(side)
        return llr

    def messages(self, frames: int, k: int, seed: int, *, start: int = 0) -> Bits:
        """The random messages that a run with this seed sends here, from frame `start` on."""
        return NoiseSource(key_of(self._keyed("messages", seed, start)), start).bits(frames, k)

    @functools.cached_property
    def _stream(self) -> Stream:
        options = options_of(self).values()
        # A path differs between machines, and other objects may print as an address.
        plain = (str(value) for value in options if isinstance(value, str | numbers.Number))
        return Stream(getattr(self, "name", type(self).__name__), tuple(plain))

    def _keyed(self, purpose: str, seed: int, start: int) -> str:
        check_range("start", start, 0, 2**63)
        return f"{self._stream.at(self.noise)} {purpose} {operator.index(seed)}"


def options_of(channel: Channel) -> dict[str, Any]:
    return {name: value for name, value in arguments_of(channel).items() if name != "noise"}
