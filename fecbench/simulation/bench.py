"""A codec in this process, with what it returns checked on every call."""

import json
import re
import time
import warnings
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

from fecbench._outputs import ENCODED, Received, as_decoded, shaped
from fecbench.channels.base import Channel
from fecbench.interface import Bits, Decoded
from fecbench.registry import CodecRecipe
from fecbench.simulation.external_files import ExternalFiles
from fecbench.simulation.fingerprint import Ingredients
from fecbench.simulation.messages import Facts

_TICK = 1e-9  # so that a speed is finite even on a coarse clock


def _without_address(value: object) -> str:
    return re.sub(r" at 0x[0-9a-fA-F]+", "", str(value))


def shown(arguments: Mapping[str, Any]) -> str:
    """Parameters as JSON."""
    short = {name: v.name if isinstance(v, Path) else v for name, v in arguments.items()}
    return json.dumps(short, default=_without_address, ensure_ascii=False, sort_keys=True)


def _timed(method: Callable[[Any], Any], frames: object) -> tuple[Any, float]:
    """The result, and its time on one core: a codec that runs threads pays for all of them."""
    wall, processor = time.perf_counter(), time.process_time()
    result = method(frames)
    return result, max(time.process_time() - processor, time.perf_counter() - wall, _TICK)


class Bench:
    def __init__(self, recipe: CodecRecipe) -> None:
        with warnings.catch_warnings(record=True) as caught:
            ingredients = Ingredients(recipe, resolved := recipe.resolve())
            self.files = ExternalFiles(resolved, recipe.folder)
            with self.files.recording():
                self._codec = codec = recipe.build(resolved)
            self.files.declare(codec)
        self.facts = Facts(
            ingredients.fingerprint(),
            shown(resolved.arguments),
            int(codec.k),
            int(codec.n),
            int(codec.side_bits),
            str(codec.work_unit),
            max(1, int(codec.preferred_batch)),
            bool(codec.takes_unaligned),
            tuple(str(warning.message) for warning in caught),
        )
        self.warm = False

    def encode(self, bits: Bits) -> tuple[NDArray[Any], float]:
        frames = len(bits)
        words, seconds = _timed(self._codec.encode, bits)
        return shaped(words, frames, self.facts.n, ENCODED), seconds

    def transmit(self, words: NDArray[Any], channel: Channel, seed: int, start: int) -> Received:
        rate, side_bits = self.facts.k / self.facts.n, self.facts.side_bits
        llr: Received = channel.transmit(words, seed, start=start, rate=rate, side_bits=side_bits)
        return llr

    def decode(self, llr: Received) -> tuple[Decoded, float]:
        frames = len(llr)
        out, seconds = _timed(self._codec.decode, llr)
        return as_decoded(out, frames, self.facts.k), seconds
