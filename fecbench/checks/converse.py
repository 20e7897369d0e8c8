"""Finds a decoder that knows more than its input can tell it."""

from collections.abc import Callable
from functools import partial

import numpy as np

from fecbench import limits, registry
from fecbench.checks.codec_under_test import CLEAN, Subject
from fecbench.checks.result import BreachError

_ALPHA = 1e-6  # the chance that one of these tests accuses an honest decoder
_HOPELESS = 0.99  # the FER that no code can be under
_BISECTIONS = 12
_LONGEST_BOUNDED = 10_000_000  # the bounds take no longer code
_REMEDY = "it must remember the message; let decode see nothing that encode saw"


def _too_lucky(successes: int, trials: int, chance: float) -> bool:
    from scipy.special import bdtrc  # a worker that only simulates does without scipy

    return bool(bdtrc(successes - 1, trials, chance) < _ALPHA)


def _hopeless_noise(least_fer: Callable[[float], float], noisiest: float) -> float:
    """Just past the limit, where a decoder that looks for the nearest word it has seen succeeds."""
    low, high = 0.0, noisiest
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        low, high = (low, middle) if least_fer(middle) >= _HOPELESS else (middle, high)
    return high


def _guesses(codec: Subject) -> None:
    """Whatever is made of pure noise, each random bit agrees with it by the toss of a coin."""
    codec.encode(bits := codec.messages(codec.frames))
    noise = codec.random.normal(0, CLEAN, (len(bits), codec.n)).astype(np.float32)
    right = int(np.count_nonzero(codec.decode(noise).bits == bits))
    if _too_lucky(right, bits.size, 0.5):
        raise BreachError(
            f"from pure noise, {right / bits.size:.0%} of the bits are right; {_REMEDY}"
        )


def no_better_than_the_channel(codec: Subject) -> None:
    _guesses(codec)
    if codec.n > _LONGEST_BOUNDED:
        return
    for name, converse in {"bsc": limits.bsc_converse, "bec": limits.bec_converse}.items():
        least_fer = partial(converse, codec.n, codec.k)
        noise = _hopeless_noise(least_fer, registry.channels().load(name).noise_range[1])
        bits = codec.messages(codec.frames)
        out = codec.decode(registry.channel(name, noise).transmit(codec.encode(bits), seed=1))
        right, chance = int((out.bits == bits).all(axis=1).sum()), max(1 - least_fer(noise), 0)
        if _too_lucky(right, len(bits), chance):
            raise BreachError(
                f"on {name} {noise:.3g}, {right} of {len(bits)} frames are right, where no code of "
                f"this size saves more than {chance:.1%}; {_REMEDY}"
            )
