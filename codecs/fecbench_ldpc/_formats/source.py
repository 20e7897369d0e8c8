"""Describes a matrix file with the options for reading it, and chooses among its matrices."""

import re
import warnings
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from fecbench import InputError
from fecbench_ldpc._lifting import Lifting
from fecbench_ldpc._matrix import ParityChecks

_WORDS_FOR = {
    "G": re.compile(r"g|gt|tg|gen|(?:g|gen|generator)mat(?:rix)?|generators?"),
    "H": re.compile(r"h|ht|pcm|pchk|hmat(?:rix)?|parity(?:check)?(?:matrix)?"),
}
_PARAMETERS = {"G": "generator", "H": "matrix"}
_NOUNS = {"G": "a generator matrix", "H": "a parity-check matrix"}


@dataclass(frozen=True)
class MatrixSource:
    """A file, with the parameters that say how to read it.

    Attributes:
        symbol: H for a parity-check matrix, and G for a generator matrix.
    """

    path: Path
    symbol: Literal["G", "H"]
    transposed: bool | None
    lifting: Lifting | None

    def check_name(self, name: str, what: str) -> None:
        """Warn if a name says G where H was asked for, or the reverse: the dual code would run."""
        words = re.findall(r"[a-z0-9]+", name.lower())
        said = [symbol for symbol, word in _WORDS_FOR.items() if any(map(word.fullmatch, words))]
        if len(said) == 1 and said[0] != self.symbol:
            warnings.warn(
                f"{self.path} is read as {_NOUNS[self.symbol]}, but {what} suggests "
                f"{_NOUNS[said[0]]}; if it is one, give it as {_PARAMETERS[said[0]]}=FILE, or else "
                "the dual code runs",
                stacklevel=1,
            )

    def refuse_lifting(self, what: str) -> None:
        """Refuse `lifting` for a file that fixes the whole matrix by itself."""
        if self.lifting:
            raise InputError(f"{self.path} is {what}, and needs no lifting size; leave lifting out")

    def choose(self, names: Collection[str]) -> str:
        """Return the name of the one matrix, or of the one that is called H (or G)."""
        chosen = [name for name in names if name.rpartition(".")[2].upper() == self.symbol]
        chosen = chosen or list(names)
        if not chosen:
            raise InputError("it holds no matrix of numbers")
        if len(chosen) > 1:
            listed = ", ".join(name or "one with no name" for name in list(names)[:8])
            raise InputError(
                f"it holds {len(names)} arrays ({listed}), and none is the only one named "
                f"{self.symbol}"
            )
        self.check_name(chosen[0], f"the variable {chosen[0]}")
        return chosen[0]

    def choose_by_shape(self, shapes: Mapping[str, tuple[int, ...]]) -> str:
        """Choose as `choose` does, passing over the scalars and vectors beside a matrix."""
        matrices = [
            name
            for name, shape in shapes.items()
            if name.upper() == self.symbol or (len(shape) == 2 and min(shape) > 1)
        ]
        return self.choose(matrices or shapes)

    def from_array(self, array: Any) -> ParityChecks:
        """Return the binary matrix that an array from a file stands for."""
        if hasattr(array, "check_format"):
            array.check_format(full_check=True)  # scipy's conversions trust the indices
        return self.lifting.apply(array) if self.lifting else ParityChecks.from_array(array)

    def unreadable(self, error: Exception, how_to_save: str) -> InputError:
        """Return the error for a file of arrays that a library or a check has turned down."""
        cause = str(error) or type(error).__name__
        has_remedy = isinstance(error, InputError) and ";" in cause
        remedy = "" if has_remedy else f"; save {self.symbol} alone, with {how_to_save}"
        return InputError(f"{self.path}: {cause}{remedy}")
