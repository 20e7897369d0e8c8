"""The lines of a matrix file, for every text format."""

import re
import warnings
from collections.abc import Iterator
from pathlib import Path

from fecbench import InputError
from fecbench_ldpc._matrix import check_size

# A spreadsheet's #N/A or #REF! is a bad entry, and must not hide the rest of its row.
_COMMENT = re.compile(r"#(?![A-Z][A-Z/0]+[!?]|N/?[ADV]\b)|%|//")
_INTEGER = re.compile(r"[+-]?[0-9]{1,19}")
_BITS = {"0": False, "1": True, "false": False, "true": True}


class Lines:
    """The lines that hold more than blanks and comments, with the latest's number for errors."""

    def __init__(self, path: Path, text: str, remedy: str) -> None:
        self.path, self.line, self._remedy = path, 1, remedy
        self._unterminated = text[-1:].isdigit()
        self._lines = enumerate(text.split("\n"), 1)

    def __iter__(self) -> Iterator[str]:
        for number, line in self._lines:
            if content := _COMMENT.split(line, maxsplit=1)[0].strip():
                self.line = number
                yield content

    def words(self) -> list[str]:
        """Those of the next line; none at the end of the file."""
        return next(iter(self), "").split()

    def integer(self, word: str, least: int = 0) -> int:
        if not _INTEGER.fullmatch(word) or int(word) < least:
            raise self.error(f"{word[:20]!r} is not a whole number of {least} or more")
        return int(word)

    def integers(self, least: int = 0) -> list[int]:
        return [self.integer(word, least) for word in self.words()]

    def bit(self, word: str) -> bool:
        """0 or 1, in any of the ways that programs print them."""
        try:
            return (
                _BITS[word.lower()]
                if word.lower() in _BITS
                else {0.0: False, 1.0: True}[float(word)]
            )
        except (ValueError, KeyError):
            raise self.error(
                f"{word[:20]!r} is not 0 or 1 (a non-binary code, or no header?)"
            ) from None

    def check_size(self, m: int, n: int, ones: int = 0) -> None:
        try:
            check_size(m, n, ones)
        except InputError as error:
            raise self.error(str(error)) from None

    def check_last_number(self, number: int, limit: int) -> None:
        """A format that says nothing twice cannot show that its last digits were cut off."""
        if self._unterminated and 0 < number * 10 <= limit:
            self.warn(
                f"the file may be cut short in {number}; if it is whole, end it with a newline"
            )

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.path}, line {self.line}: {cause}; {self._remedy}")

    def warn(self, doubt: str) -> None:
        warnings.warn(f"{self.path}, line {self.line}: {doubt}", stacklevel=1)
