"""A codec in this process, with what it returns checked on every call."""

import json
import re
import time
import warnings
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

from fecbench.channels.base import Channel
from fecbench.checks.outputs import ENCODED, Received, as_decoded, shaped
from fecbench.interface import Bits, Decoded
from fecbench.registry import CodecFactory
from fecbench.sampling.external_files import ExternalFiles
from fecbench.sampling.fingerprint import FingerprintBuilder
from fecbench.sampling.task import CodecInfo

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


class CodecRunner:
    def __init__(self, factory: CodecFactory) -> None:
        with warnings.catch_warnings(record=True) as caught:
            ingredients = FingerprintBuilder(factory, resolved := factory.resolve())
            self.files = ExternalFiles(resolved, factory.folder)
            with self.files.recording():
                self._codec = codec = factory.build(resolved)
            self.files.declare(codec)
        self.facts = CodecInfo(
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
