"""A codec in this process, with what it returns checked on every call."""

import json
import re
import time
import traceback
import warnings
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fecbench._errors import InputError, describe
from fecbench.channels.base import Channel
from fecbench.interface import Bits, Decoded, LLRs
from fecbench.registry import CodecRecipe
from fecbench.simulation.fingerprint import Ingredients
from fecbench.simulation.messages import Facts
from fecbench.support import as_bits

_TICK = 1e-9  # so that a speed is finite even on a coarse clock


def _without_address(value: object) -> str:
    return re.sub(r" at 0x[0-9a-fA-F]+", "", str(value))


def shown(arguments: Mapping[str, Any]) -> str:
    """Parameters as JSON."""
    short = {name: v.name if isinstance(v, Path) else v for name, v in arguments.items()}
    return json.dumps(short, default=_without_address, ensure_ascii=False, sort_keys=True)


def blame(error: BaseException) -> str:
    """One line for an exception, with the place in the codec that it came from."""
    if isinstance(error, InputError):
        return str(error)
    harness = Path(__file__).parents[1]
    calls = traceback.extract_tb(error.__traceback__)
    theirs = [call for call in calls if not Path(call.filename).is_relative_to(harness)]
    place = f" ({Path(theirs[0].filename).name}, line {theirs[0].lineno})" if theirs else ""
    return describe(error) + place


def _shaped(bits: Any, frames: int, width: int, what: str) -> Any:
    if np.shape(bits) != (frames, width):
        raise InputError(f"{what} must have shape {(frames, width)}, not {np.shape(bits)}")
    return bits


def _per_frame(values: Any, frames: int, name: str) -> NDArray[Any] | None:
    if values is None:
        return None
    array = np.array(values)  # a copy: the decoder may use its own again
    if array.shape != (frames,) or array.dtype.kind not in "biuf" or not np.isfinite(array).all():
        raise InputError(f"Decoded.{name} must hold one number for each of {frames} frames")
    return array


def _timed(method: Callable[[Any], Any], frames: NDArray[Any]) -> tuple[Any, float]:
    """The result, and its time on one core: a codec that runs threads pays for all of them."""
    wall, processor = time.perf_counter(), time.process_time()
    result = method(frames)
    return result, max(time.process_time() - processor, time.perf_counter() - wall, _TICK)


class Bench:
    def __init__(self, recipe: CodecRecipe) -> None:
        with warnings.catch_warnings(record=True) as caught:
            cls, arguments = recipe.resolve()
            ingredients = Ingredients(recipe, cls, arguments)
            self._codec = codec = recipe.build(cls, arguments)
        self.facts = Facts(
            ingredients.fingerprint(),
            shown(arguments),
            int(codec.k),
            int(codec.n),
            int(codec.side_bits),
            str(codec.work_unit),
            max(1, int(codec.preferred_batch)),
            tuple(str(warning.message) for warning in caught),
        )
        self.warm = False

    def encode(self, bits: Bits) -> tuple[NDArray[Any], float]:
        frames = len(bits)
        words, seconds = _timed(self._codec.encode, bits)
        return _shaped(words, frames, self.facts.n, "the result of encode"), seconds

    def transmit(self, words: NDArray[Any], channel: Channel, seed: int, start: int) -> LLRs:
        rate, side_bits = self.facts.k / self.facts.n, self.facts.side_bits
        return channel.transmit(words, seed, start=start, rate=rate, side_bits=side_bits)

    def decode(self, llr: LLRs) -> tuple[Decoded, float]:
        frames = len(llr)
        out, seconds = _timed(self._codec.decode, llr)
        out, what = out if isinstance(out, Decoded) else Decoded(out), "the result of decode"
        bits = as_bits(_shaped(out.bits, frames, self.facts.k, what), what=what)
        ok, work = _per_frame(out.ok, frames, "ok"), _per_frame(out.work, frames, "work")
        return Decoded(bits, ok, work), seconds
