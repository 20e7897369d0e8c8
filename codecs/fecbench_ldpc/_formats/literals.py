"""A matrix in square brackets, as numpy prints it, or as JSON, Python and MATLAB write it.

Where rows have brackets of their own, a row ends at its `]`, however many lines it takes. Within
one pair of brackets the rules are MATLAB's: a row ends at `;` or with its line, unless the line
ends in `...`. No code is run, so a file that does more than list numbers is refused.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from fecbench import InputError
from fecbench_ldpc._formats.dense import cells_in, from_rows
from fecbench_ldpc._formats.lines import Lines
from fecbench_ldpc._formats.source import MatrixSource
from fecbench_ldpc._matrix import MAX_LENGTH, ParityChecks

_PIECE = re.compile(r"[\[\]]|[^\[\]]+")
_MATLAB_ROW = re.compile(r"[^;\s][^;]*")
# What may stand outside the brackets, because it cannot change the numbers in them.
_HARMLESS = re.compile(
    r"""
    [\s,;(){}]+ | \.\.\.$
    | (?:import|from|function|clear|close|clc|end)\b[^;]*
    | dtype\s*=\s*[\w.'"]+
    | (?:\w+\.)?(?:array|asarray|matrix|tensor|sparse|logical|double|u?int8|gf|GF2?)\(
    | "?\w+"?\s*[=:]\s*(?:[-+\d./]+|"[^"]*"|'[^']*')\s*(?=[,;}]|$)
    | "?(?P<name>[A-Za-z][\w.]*)"?\s*[=:]
    | (?P<quote>["'])
    """,
    re.VERBOSE,
)
_NUMPY_LINE_WIDTHS = range(72, 76)

_Piece = tuple[int, str]  # a line's number, and the part of it that lies within brackets


@dataclass
class _Literal:
    """The text of one matrix.

    Attributes:
        groups: For each innermost pair of brackets, the pieces of lines in it.
    """

    name: str
    groups: list[list[_Piece]] = field(default_factory=list)
    is_nested: bool = False


def has_brackets(path: Path, text: str) -> bool:
    return "[" in text and any("[" in line for line in Lines(path, text, ""))


class _Parser:
    """Collects the literals in a file, piece by piece."""

    def __init__(self, lines: Lines) -> None:
        self.literals: list[_Literal] = []
        self._lines = lines
        self._depth = 0
        self._name = ""  # of the literal that the next bracket opens
        self._group: list[_Piece] | None = None  # of the innermost brackets, while they are open
        self._steps = 0
        for line in lines:
            for piece in _PIECE.finditer(line):
                self._take(piece[0])
        if self._depth:
            raise lines.error("the file ends before its last ]")

    def _count_step(self) -> None:
        self._steps += 1
        if self._steps > 5 * MAX_LENGTH:
            raise self._lines.error(f"the file is over the limit of {MAX_LENGTH} rows")

    def _take(self, piece: str) -> None:
        self._count_step()
        if piece == "[":
            self._open()
        elif piece == "]":
            self._close()
        elif self._group is not None:
            self._group.append((self._lines.line, piece))
        elif not self._depth:
            self._take_code(piece)
        elif piece.strip(",; \t"):
            raise self._not_a_row(piece)

    def _not_a_row(self, text: str) -> InputError:
        if "..." in text:
            return _summarised(self._lines)
        return self._lines.error(f"{text.strip()[:20]!r} stands between rows")

    def _open(self) -> None:
        self._depth += 1
        if self._depth > 2:
            raise self._lines.error("the brackets are nested more than two deep")
        if self._depth == 2:
            if text := "".join(piece for _, piece in self._group or ()).strip():
                raise self._not_a_row(text)
            self.literals[-1].is_nested = True
        elif self._name or not self.literals or self.literals[-1].is_nested:
            self.literals.append(_Literal(self._name))
            self._name = ""
        self._group = []

    def _close(self) -> None:
        if not self._depth:
            raise self._lines.error("a ] has no [")
        if self._group is not None:
            self.literals[-1].groups.append(self._group)
        self._depth, self._group = self._depth - 1, None

    def _take_code(self, code: str) -> None:
        at = 0
        while at < len(code):
            self._count_step()
            found = _HARMLESS.match(code, at)
            after_named = bool(self.literals and self.literals[-1].name)
            if not found or (found["quote"] and after_named):  # in MATLAB, ' transposes
                raise self._lines.error(f"{code[at : at + 20]!r} is code, which is not run")
            at, self._name = found.end(), found["name"] or self._name


def _summarised(lines: Lines) -> InputError:
    return InputError(
        f"{lines.path}, line {lines.line}: '...' stands for entries that were left out in "
        "printing; write the whole matrix with numpy.savetxt"
    )


def _matlab_rows(group: list[_Piece]) -> Iterator[_Piece]:
    continued: list[str] = []
    for number, piece in group:
        continued.append(piece.removesuffix("..."))
        if not piece.endswith("..."):
            yield from ((number, row[0]) for row in _MATLAB_ROW.finditer(" ".join(continued)))
            continued = []


def _is_wrapped_vector(literal: _Literal) -> bool:
    """Tell whether numpy may have printed one long row, which MATLAB's rules would cut up."""
    [group] = literal.groups
    is_full = [len(piece) + 1 in _NUMPY_LINE_WIDTHS and ";" not in piece for _, piece in group[:-1]]
    return not literal.name and bool(is_full) and all(is_full)


def _rows(literal: _Literal, lines: Lines) -> Iterator[list[str]]:
    if literal.is_nested or len(literal.groups) > 1 or _is_wrapped_vector(literal):
        groups = filter(None, literal.groups)
        rows = ((group[0][0], " ".join(piece for _, piece in group)) for group in groups)
    else:
        rows = (row for row in _matlab_rows(literal.groups[0]))
    for lines.line, row in rows:
        if "..." in row:
            raise _summarised(lines)
        if cells := cells_in(row.strip()):
            yield cells


def read_literal(source: MatrixSource, text: str) -> ParityChecks:
    lines = Lines(source.path, text, "save the matrix itself, as a table or a .mat or .npz file")
    literals = _Parser(lines).literals
    names = [literal.name for literal in literals]
    try:
        if len(set(names)) < len(names):
            raise InputError("it holds several matrices with one name, or with none")
        literal = literals[names.index(source.choose(names))]
    except InputError as error:
        raise InputError(f"{source.path}: {error}; keep one") from None
    return from_rows(source, lines, _rows(literal, lines))
