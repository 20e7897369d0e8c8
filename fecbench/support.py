"""Optional help for authors of codecs: checked input, text files and native code."""

import os
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import Any, get_args

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fecbench._errors import InputError, suggest
from fecbench._files import as_text, read_bytes, read_text
from fecbench._numbers import as_fraction
from fecbench.interface import Bits, LLRs, Unaligned

try:
    from fecbench._cpu import best_level
except ModuleNotFoundError as error:
    raise ImportError(
        f"the fecbench in {Path(__file__).parent} is not compiled: start Python in another "
        "folder to use an installed copy, or build this one with `pip install -e .`"
    ) from error

__all__ = [
    "as_bits",
    "as_doubles",
    "as_llr",
    "as_rate",
    "as_text",
    "as_unaligned",
    "check_choice",
    "check_range",
    "get_include",
    "instruction_set",
    "isa_level",
    "read_bytes",
    "read_text",
]

_INSTRUCTION_SETS = ("baseline", "avx2", "avx512")


def _frames(array: NDArray[Any], what: str, width: int | None) -> NDArray[Any]:
    if array.ndim != 2 or width not in (None, array.shape[1]):
        raise InputError(f"{what} must have shape (frames, {width or 'n'}), not {array.shape}")
    if array.dtype.kind not in "biuf":
        raise InputError(f"{what} must be real numbers, not {array.dtype}")
    return array


def as_bits(bits: ArrayLike, width: int | None = None, what: str = "bits") -> Bits:
    """`bits` as C-contiguous uint8 of shape (frames, width), all 0 or 1. Copies only if needed."""
    array = _frames(np.asarray(bits), what, width)
    if array.dtype == bool:
        array = array.view(np.uint8)
    binary = array.max(initial=0) <= 1 if array.dtype == np.uint8 else np.isin(array, (0, 1)).all()
    if not binary:
        raise InputError(f"{what} must all be 0 or 1")
    return np.ascontiguousarray(array, np.uint8)


def as_llr(llr: ArrayLike, width: int | None) -> LLRs:
    """`llr` as C-contiguous float32 of shape (frames, width). Copies only if needed."""
    if isinstance(llr, Unaligned):
        raise InputError(
            "this codec cannot decode frames that have lost or gained bits; use one that sets "
            "takes_unaligned, or a channel that keeps the length"
        )
    array = _frames(np.asarray(llr), "LLRs", width)
    with np.errstate(over="ignore"):  # a huge double becomes infinity, which means the same
        return np.ascontiguousarray(array, np.float32)


def as_unaligned(frames: Unaligned) -> Unaligned:
    """`frames` with C-contiguous float32 LLRs, and int64 lengths that fit in their rows."""
    llr, lengths = as_llr(frames.llr, None), np.asarray(frames.lengths)
    count, width = llr.shape
    whole = lengths.shape == (count,) and (lengths.dtype.kind in "iu" or not count)
    if not whole or ((lengths < 0) | (lengths > width)).any():
        raise InputError(f"lengths must be {count} whole numbers, each from 0 to {width}")
    check_range("deletion", frames.deletion, 0, 1)
    check_range("duplication", frames.duplication, 0, 1)
    return replace(frames, llr=llr, lengths=np.ascontiguousarray(lengths, np.int64))


def as_doubles(llr: ArrayLike, width: int, limit: float) -> NDArray[np.float64]:
    """`llr` for a decoder that takes neither infinity nor NaN: float64, at most `limit` in size."""
    doubles = as_llr(llr, width).astype(np.float64).clip(-limit, limit)
    if np.isnan(doubles).any():
        raise InputError("the LLRs contain NaN; use 0 for a bit that nothing is known about")
    return doubles


def as_rate(rate: Fraction | float | str) -> Fraction:
    """A code rate from 1/2, "1/2" or 0.5. A decimal such as 0.333 means the fraction it rounds."""
    try:
        exact = as_fraction(str(rate))
    except InputError:
        raise
    except (ValueError, ZeroDivisionError):
        raise InputError(f"rate must be a fraction such as 1/2 or 0.5, not {rate!r}") from None
    if not 0 < exact <= 1:
        raise InputError(f"rate must be above 0 and at most 1, not {rate}")
    simple = exact.limit_denominator(16)
    return simple if simple and "/" not in str(rate) and abs(simple - exact) < 5e-4 else exact


def check_choice(name: str, value: str, choices: object) -> None:
    """Refuse a parameter that is not among `choices`, a `Literal[...]`."""
    if value not in get_args(choices):
        raise InputError(f"{name} must be {' or '.join(get_args(choices))}, not {value!r}")


def check_range(name: str, value: float, low: float, high: float) -> None:
    """Refuse a parameter that is outside [low, high], or NaN."""
    if not low <= value <= high:
        raise InputError(f"{name} must be from {low} to {high}, not {value}")


def instruction_set() -> str:
    """The kernels in use: the best that the processor runs, unless FECBENCH_ISA names another."""
    usable = _INSTRUCTION_SETS[: best_level() + 1]
    name = os.environ.get("FECBENCH_ISA", "").strip().lower() or usable[-1]
    name = {"sse2": "baseline", "neon": "baseline"}.get(name, name)
    if name in usable:
        return name
    if name in _INSTRUCTION_SETS:
        raise InputError(f"FECBENCH_ISA: this processor cannot run {name}; use {usable[-1]}")
    raise InputError(f"FECBENCH_ISA: unknown instruction set {name!r}; {suggest(name, usable)}")


def isa_level() -> int:
    """`instruction_set()` as the number that FEC_DISPATCH takes."""
    return _INSTRUCTION_SETS.index(instruction_set())


def get_include() -> str:
    """The folder of the C++ headers and Cython declarations that the built-in kernels use."""
    return str(Path(__file__).parent / "include")
