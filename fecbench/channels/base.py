"""What every channel has in common."""

import enum
import functools
import hashlib
import math
import numbers
import operator
import os
import re
import warnings
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fecbench._errors import InputError, PluginError
from fecbench._init_args import RecordsInitArgs, arguments_of, signature_of
from fecbench.channels._noise import NoiseSource
from fecbench.channels.randomness import Randomness, key_of
from fecbench.interface import Bits, Codec, LLRs, Unaligned
from fecbench.support import as_bits, as_unaligned, check_range, read_bytes

# The LLR of a bit that is known. It is finite, and so is its exponential in float32.
CERTAIN = 64.0

# Part of every key, and so of every stored result. Raise it if any frame would change.
_STREAM_VERSION = 1
# The options that name a built-in channel's frames by their position. Any other follows as
# name=value, unless it has its default, so that a new option changes no existing frame or key.
_POSITIONAL_OPTIONS = frozenset(
    [
        *["awgn.snr", "rayleigh.snr", "rayleigh.coherence"],
        *[f"burst.{name}" for name in ("length", "bad", "good", "interleaver", "known")],
        *[f"packets.{name}" for name in ("count", "losses", "flips", "damaged", "interleaver")],
        *["deletion.duplication", "deletion.flips"],
    ]
)
_BOUNDS = ("bsc", "bec", "bi-awgn-ebn0", "bi-awgn-esn0")  # the values of `Channel.bounds`, but ""
_PER_MESSAGE_BIT = re.compile(r"(?i)E_?b\s*/?\s*N_?[0o]")


class _DefaultRate(float):
    """The type of a rate of 1 that can be told from one which the caller gave."""


_DEFAULT_RATE = _DefaultRate(1)


class Stream(NamedTuple):
    """What a channel's random numbers depend on, besides its noise and the seed."""

    name: str
    options: tuple[str, ...]

    def at(self, noise: float) -> str:
        level = repr(float(noise) + 0.0)  # -0.0 must name the same frames as 0.0
        return " ".join([str(_STREAM_VERSION), self.name, level, *self.options])


def is_built_in(cls: type[Any]) -> bool:
    return cls.__module__.startswith(f"{__package__}.")


def _as_text(name: str, value: object) -> str:
    """Return an option's value as text that is the same on every machine."""
    if isinstance(value, enum.Enum):
        return value.name
    if isinstance(value, os.PathLike):
        return hashlib.sha256(read_bytes(value)).hexdigest()
    if isinstance(value, list | tuple):
        return f"({','.join(_as_text(name, item) for item in value)})"
    if isinstance(value, str | numbers.Number | None):
        return str(value)
    raise InputError(f"{name} must be a number, text, a path or a list of them, not {value!r}")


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


class Channel(RecordsInitArgs, ABC):
    """A channel at one level of noise. Arguments of the constructor after `noise` are its options.

    Attributes:
        name: What specs call the channel.
        noise: Its level of noise.
        noise_label: What that number is, for the axis of a figure.
        noise_range: The cleanest level and the noisiest. Searches look between them, and this
            constructor refuses others.
        unaligned: Whether frames lose or gain bits, so that `receive` returns an `Unaligned`.
        depends_on: Further files or folders that decide what it does, as for a `Codec`.
    """

    name: ClassVar[str]
    noise_label: str = "Noise"
    noise_range: ClassVar[tuple[float, float]] = (0, 1)
    unaligned: bool = False
    bounds: str = ""
    depends_on: Sequence[str | os.PathLike[str]] = ()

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

    def send(self, codec: Codec, bits: ArrayLike, seed: int, *, start: int = 0) -> Any:
        """Encode messages of shape (frames, k), and return what `codec.decode` is to be given.

        This is `transmit` with the codec's own rate and side bits, as in a run.

        Args:
            seed: With the channel and its noise, fixes the noise of every frame.
            start: The index of the first frame.
        """
        words, rate = codec.encode(as_bits(bits, codec.k, "messages")), codec.k / codec.n
        return self.transmit(words, seed, start=start, rate=rate, side_bits=codec.side_bits)

    def transmit(
        self,
        words: ArrayLike,
        seed: int,
        *,
        start: int = 0,
        rate: float = _DEFAULT_RATE,
        side_bits: int = 0,
    ) -> Any:
        """Send codewords of shape (frames, n). Returns their LLRs, or else an `Unaligned`.

        Args:
            seed: With the channel and its noise, fixes the noise of every frame.
            start: The index of the first frame. A frame's noise depends on its index alone.
            rate: The code's k/n, for channels whose noise is stated per message bit. On such a
                channel, leaving it out gives rate 1 and a warning.
            side_bits: How many of the last bits of a frame arrive undamaged.
        """
        sent = as_bits(words, what="codewords").view()
        sent.flags.writeable = False
        check_range("side_bits", side_bits, 0, sent.shape[1])
        if not 0 < rate <= 1:
            raise InputError(f"rate must be above 0 and at most 1, not {rate}")
        if rate is _DEFAULT_RATE and _PER_MESSAGE_BIT.search(self.noise_label):
            warnings.warn(
                "this channel's noise is Eb/N0, and transmit was given no rate, so it takes 1: a "
                "code of rate 1/2 gets 3 dB too little noise; call channel.send(codec, bits, "
                "seed), or pass rate=codec.k / codec.n",
                stacklevel=2,
            )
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
        name, options = getattr(self, "name", type(self).__name__), options_of(self)
        if not is_built_in(type(self)):  # its other options are in its fingerprint
            plain = (value for value in options.values() if isinstance(value, str | numbers.Number))
            return Stream(name, tuple(map(str, plain)))
        parameters, texts = signature_of(type(self)).parameters, []
        for key, value in options.items():
            if f"{name}.{key}" in _POSITIONAL_OPTIONS:
                texts.append(str(value))
            elif value is not parameters[key].default:
                text, default = _as_text(key, value), parameters[key].default
                if default is parameters[key].empty or text != _as_text(key, default):
                    texts.append(f"{key}={text}")
        return Stream(name, tuple(texts))

    def _keyed(self, purpose: str, seed: int, start: int) -> str:
        check_range("start", start, 0, 2**63)
        return f"{self._stream.at(self.noise)} {purpose} {operator.index(seed)}"


def options_of(channel: Channel) -> dict[str, Any]:
    return {name: value for name, value in arguments_of(channel).items() if name != "noise"}


def _sets_bounds(channel: Channel) -> bool:
    """Return whether `bounds` was set with the `receive` that the channel uses, or after it."""
    for owner in (channel, *type(channel).__mro__):
        if "bounds" in vars(owner):
            return True
        if "receive" in vars(owner):
            break
    return False


def bounds_of(channel: Channel) -> str:
    """Return the name of the finite-length bounds that apply to a channel, or "" for none.

    A subclass that overrides `receive` is another channel, so it does not inherit `bounds`.
    A value that is not text counts as none: a plugin may use that name for something else.

    Raises:
        InputError: If `bounds` is text that names no known bounds.
    """
    bounds: object = channel.bounds if _sets_bounds(channel) else ""
    if not isinstance(bounds, str):
        return ""
    if bounds and bounds not in _BOUNDS:
        raise InputError(
            f"{type(channel).__name__}.bounds is {bounds!r}, which names no known bounds; "
            f'choose from {", ".join(_BOUNDS)}, or use "" for none'
        )
    return bounds
