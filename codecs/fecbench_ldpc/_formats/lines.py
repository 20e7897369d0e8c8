"""The lines of a matrix file, for every text format."""

import re
import warnings
from collections.abc import Iterator
from pathlib import Path

from fecbench import InputError
from fecbench_ldpc._matrix import MAX_LENGTH, check_size

# A spreadsheet's #N/A or #REF! is a bad entry, and must not hide the rest of its row.
_COMMENT = re.compile(r"#(?![A-Z][A-Z/0]+[!?]|N/?[ADV]\b)|%|//")
_CONTENT = re.compile(rf"^[^\S\n]*+(?!{_COMMENT.pattern})\S.*", re.MULTILINE)
_MAX_LINE_LENGTH = 1 << 25
_INTEGER = re.compile(r"[+-]?[0-9]{1,19}")
_DASHES = str.maketrans("\N{EN DASH}\N{EM DASH}\N{MINUS SIGN}", "---")  # as copied from a PDF
_BITS = {"0": False, "1": True, "false": False, "true": True}


class Lines:
    """Reads the lines that are not blank or comments, and tracks the line number for errors."""

    def __init__(self, path: Path, text: str, remedy: str) -> None:
        self.path, self.line, self._remedy = path, 1, remedy
        self._unterminated = text[-1:].isdigit()
        self._text, self._found, self._counted_to = text, _CONTENT.finditer(text), 0

    def __iter__(self) -> Iterator[str]:
        for found in self._found:
            start, end = found.span()
            self.line += self._text.count("\n", self._counted_to, start)
            self._counted_to = start
            if end - start > _MAX_LINE_LENGTH:
                raise self.error(f"the line is over the limit of {_MAX_LINE_LENGTH >> 20} MB")
            yield _COMMENT.split(found[0], maxsplit=1)[0].strip()

    def words(self) -> list[str]:
        """Return the words of the next line, or none at the end of the file."""
        words = next(iter(self), "").split(maxsplit=MAX_LENGTH)
        if len(words) > MAX_LENGTH:
            raise self.error(f"the line is over the limit of {MAX_LENGTH} numbers")
        return words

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
            if word in ("-1", "-"):
                raise InputError(
                    f"{self.path}, line {self.line}: {word!r} is not 0 or 1; if this is a base "
                    "matrix of shifts, give its lifting size, as in lifting=27"
                ) from None
            raise self.error(
                f"{word[:20]!r} is not 0 or 1 "
                "(a non-binary code, no header, or a base matrix that needs lifting=Z?)"
            ) from None

    def shift(self, word: str) -> float:
        """Return an entry of a base matrix. A dash is a block of zeros, as -1 is."""
        try:
            return float(word.translate(_DASHES) if word.translate(_DASHES) != "-" else -1)
        except ValueError:
            raise self.error(f"{word[:20]!r} is not a shift, or -1 for a block of zeros") from None

    def check_size(self, m: int, n: int, ones: int = 0) -> None:
        try:
            check_size(m, n, ones)
        except InputError as error:
            raise self.error(str(error)) from None

    def check_last_number(self, number: int, limit: int) -> None:
        """Warn if the file may be cut short within its last number, which nothing else checks."""
        if self._unterminated and 0 < number * 10 <= limit:
            self.warn(
                f"the file may be cut short in {number}; if it is whole, end it with a newline"
            )

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.path}, line {self.line}: {cause}; {self._remedy}")

    def warn(self, doubt: str) -> None:
        warnings.warn(f"{self.path}, line {self.line}: {doubt}", stacklevel=1)
