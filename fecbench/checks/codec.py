"""The contract of a codec, as checks."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fecbench._errors import describe_with_location
from fecbench.checks.codec_under_test import Subject, whole
from fecbench.checks.converse import no_better_than_the_channel
from fecbench.checks.outputs import Received, check_unchanged
from fecbench.checks.result import BreachError, Check
from fecbench.interface import Bits

SHAPES, ROUND_TRIP = "shapes and types", "clean round trip"

_MIXED_FRAMES = 12
_HUGE = (64, 1e3, 1e6, 1e30)
_FAINT = 1e-3


def _shapes(codec: Subject) -> None:
    codec.decode(codec.clean(codec.messages(4)))


def _round_trip(codec: Subject) -> None:
    llr = codec.clean(bits := codec.messages(codec.frames))
    out = codec.decode(llr)
    if (out.bits == bits).all():
        if out.ok is not None and not out.ok.all():
            raise BreachError("Decoded.ok is false for a clean frame; true means that it is right")
    elif (codec.decode(-llr).bits == bits).all():
        raise BreachError(
            "the LLR sign is flipped: decode takes a positive LLR for a 1. An LLR is "
            "ln P(0)/P(1), so positive means 0; negate it"
        )
    else:
        raise BreachError(
            f"{np.mean(out.bits != bits):.1%} of the bits come back wrong without any noise; "
            "decode must undo encode"
        )


def _expect(
    codec: Subject, bits: Bits, llr: Callable[[], Received], case: str, remedy: str
) -> None:
    """These LLRs must decode to these messages."""
    try:
        right = (codec.decode(llr()).bits == bits).all()
    except Exception as error:
        raise BreachError(f"{case}, {describe_with_location(error)}; {remedy}") from error
    if not right:
        raise BreachError(f"{case}, clean frames come back wrong; {remedy}")


def _batches(codec: Subject) -> None:
    remedy = "take any number of frames, and keep that axis"
    for frames in (1, 3, 7, 33, 0):
        bits = codec.messages(frames)
        _expect(codec, bits, partial(codec.clean, bits), f"in a batch of {frames}", remedy)
        if codec.codec.takes_unaligned:
            intact = partial(codec.send, codec.encode(bits), "deletion", 0)
            remedy_or = f"{remedy}, or leave takes_unaligned out"
            _expect(codec, bits, intact, f"in an Unaligned batch of {frames}", remedy_or)


def _independent(method: str, call: Callable[[Any], NDArray[Any]], frames: Received | Bits) -> None:
    together = call(frames)
    if not np.array_equal(call(frames), together):  # which is another check's to find
        return
    alone = np.vstack([call(frames[at : at + 1]) for at in range(len(frames))])
    if not (np.array_equal(alone, together) and np.array_equal(call(frames[::-1])[::-1], together)):
        raise BreachError(
            f"{method} gives a frame another result in another batch; let each frame stop, and be "
            "scaled, by itself, and keep nothing between calls"
        )


def _independence(codec: Subject) -> None:
    _independent("encode", codec.encode, bits := codec.messages(_MIXED_FRAMES))
    for batch in codec.noisy(codec.encode(bits)):
        _independent("decode", lambda llr: whole(codec.decode(llr)), batch)


def _determinism(codec: Subject) -> None:
    words = codec.encode(bits := codec.messages(_MIXED_FRAMES))
    outs = [(llr, whole(codec.decode(llr))) for llr in codec.noisy(words)]
    for other, cause in [
        (codec, "two calls with one input; draw nothing at random, and keep nothing between calls"),
        (codec.twin(), "two instances, and each worker builds its own; seed what is random"),
    ]:
        if other.k != codec.k or not np.array_equal(other.encode(bits), words):
            raise BreachError(f"encode differs between {cause}")
        if not all(np.array_equal(whole(other.decode(llr)), out) for llr, out in outs):
            raise BreachError(f"decode differs between {cause}")


def _input_unchanged(codec: Subject) -> None:
    bits = codec.messages(_MIXED_FRAMES // 2)
    words = codec.encode(lent := bits.copy(), lend=True)
    check_unchanged("encode", lent, bits)
    for llr in codec.noisy(words):
        codec.decode(received := llr.copy(), lend=True)
        check_unchanged("decode", received, llr)


def _erasures(codec: Subject) -> None:
    """A bit may be lost for good. But if it can be spared either way, it can be erased."""
    llr = codec.clean(bits := codec.messages(codec.frames))
    lost = np.arange(len(llr)), codec.random.integers(0, codec.n - codec.codec.side_bits, len(llr))
    right = []
    for value in (_FAINT, -_FAINT, 0):
        llr[lost] = value
        right.append((codec.decode(llr).bits == bits).all(axis=1))
    if (right[0] & right[1] & ~right[2]).any():
        raise BreachError(
            "one LLR of 0 loses a frame that survives a faint one of either sign; 0 is an "
            "erasure, so neither divide by it nor take it for a bit"
        )
    codec.decode(np.zeros((2, codec.n), np.float32))


def _huge_llrs(codec: Subject) -> None:
    bits, remedy = codec.messages(4), "clip them first, as with np.clip(llr, -30, 30)"
    for size in _HUGE:
        _expect(codec, bits, partial(codec.clean, bits, size), f"with LLRs of {size:g}", remedy)


CHECKS = {
    SHAPES: Check(_shapes),
    ROUND_TRIP: Check(_round_trip, SHAPES),
    "batches of 0, 1 and odd sizes": Check(_batches, ROUND_TRIP),
    "independence from the batch": Check(_independence, SHAPES),
    "determinism": Check(_determinism, SHAPES),
    "input left unchanged": Check(_input_unchanged, SHAPES),
    "erasures": Check(_erasures, ROUND_TRIP),
    "huge LLRs": Check(_huge_llrs, ROUND_TRIP),
    "no better than the channel allows": Check(no_better_than_the_channel, SHAPES),
}
