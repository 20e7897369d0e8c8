"""Finds the table in a text: its delimiter, its headings and its rows."""

import csv
import itertools
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from fecbench._errors import InputError, suggest
from fecbench.published.cells import is_number
from fecbench.published.headings import KNOWN, RATE_WORD, are_headings, key_of
from fecbench.published.noise_axis import NOISE_HEADINGS, NoiseAxis

# What a suite says of a file's columns: a heading for each, or the heading or number of some.
Names = Sequence[str] | Mapping[str, str | int]

_DELIMITERS = "\t;,| "
_MAX_POINTS = 10_000
_MAX_CELLS = 2_000_000
_MAX_COLUMNS = 1000
_MAX_LINE_LENGTH = 1 << 18
_MAX_ROWS_ABOVE = 50
_COMMENT_MARK = re.compile(r"^(?:[#%]+|//)\s*")
_RULE = re.compile(r"[-=_+|: \t]*")
_UNIT = re.compile(r"(?i)[(\[].*|db|%")
_WORD = re.compile(r'"[^"]*"|\S+')


class Row(NamedTuple):
    """The cells of one row of a text table."""

    line: int  # its number in the file, from 1
    cells: list[str]


class Table(NamedTuple):
    """A table, with the lines that stand above it. Rows may differ in length, and be notes."""

    above: list[str]
    headings: list[str]
    rows: list[Row]


def split_lines(text: str) -> list[str]:
    """Split a text into lines, and refuse it if one is too long."""
    lines = text.split("\n")
    if max(map(len, lines)) > _MAX_LINE_LENGTH:
        raise InputError(
            f"a line is over the limit of {_MAX_LINE_LENGTH:,} characters; "
            "check that it is the right file"
        )
    return lines


def _rows(lines: Sequence[str], start: int, delimiter: str) -> Iterator[Row]:
    """Yield the rows from a line on, except empty ones and horizontal lines."""
    rest = itertools.islice(lines, start, None)
    texts = (f"{' '.join(line.split()) if delimiter == ' ' else line}\n" for line in rest)
    reader = csv.reader(texts, delimiter=delimiter, skipinitialspace=True)
    try:
        for cells in reader:
            line = lines[start + reader.line_num - 1]
            is_rule = _RULE.fullmatch(line) and re.search("[-=_]{3}", line)
            if "".join(cells).strip() and not is_rule:
                yield Row(start + reader.line_num, [cell.strip() for cell in cells])
    except csv.Error as error:
        raise InputError(f"line {start + reader.line_num}: {error}; check its quotes") from None


def _data_rows(lines: Sequence[str], start: int, delimiter: str) -> list[Row]:
    rows, cells = [], 0
    for row in _rows(lines, start, delimiter):
        cells += len(row.cells)
        if not lines[row.line - 1].lstrip().startswith(("# ", "% ")):
            rows.append(row)
        if len(rows) > _MAX_POINTS or cells > _MAX_CELLS:
            raise InputError(
                f"it has over {_MAX_POINTS} rows or {_MAX_CELLS} cells; "
                "keep those that are to be drawn"
            )
    return rows


def _delimiter_of(line: str) -> str:
    """Return the delimiter of a line of numbers, which may have decimal commas."""
    line = re.sub(r'"[^"]*"', "x", line).strip(" ")
    if marks := [mark for mark in ";|" if mark in line]:
        return marks[0]
    if re.search(r",\s", line) or not re.search(r"\s", line.strip()):
        return ","
    if "\t" in line:
        return "\t"
    return "," if "," in line and "." in line else " "


def _first_numbers(lines: Sequence[str], start: int) -> int | None:
    """Return the index of the first line that has two or more cells, most of them numbers."""
    filled = ((at, line) for at, line in enumerate(lines[start:], start) if line.strip())
    for at, line in itertools.islice(filled, 10 * _MAX_ROWS_ABOVE):
        cells = [cell for cell in re.split(f"[{_delimiter_of(line)}]", line) if cell.strip()]
        numbers = sum(is_number(cell.strip('" ')) for cell in cells[:20])
        if (
            numbers >= 2
            and 2 * numbers >= len(cells[:20])
            and not _COMMENT_MARK.match(line.lstrip())
        ):
            return at
    return None


def _phrases(words: Sequence[str]) -> list[str]:
    """Join the words of known headings, such as `error frames`, and a heading with its unit."""
    phrases: list[str] = []
    at = 0
    while at < len(words):
        known = (size for size in (3, 2) if key_of(" ".join(words[at : at + size])) in KNOWN)
        end = at + next(known, 1)
        while end < len(words) and _UNIT.fullmatch(words[end]):
            end += 1
        phrases.append(" ".join(words[at:end]))
        at = end
    return phrases


def _with_names(phrases: Sequence[str]) -> list[str]:
    """Join each error rate to the unknown words before it, as in `LDPC BER`."""
    joined: list[str] = []
    name: list[str] = []
    for phrase in phrases:
        if key_of(phrase) not in KNOWN:
            name.append(phrase)
            continue
        joined += [" ".join([*name, phrase])] if RATE_WORD.search(phrase) else [*name, phrase]
        name = []
    return joined + name


def _spaced_headings(line: str, width: int, axis: NoiseAxis) -> list[str]:
    """Split a line of headings at the blanks that give one heading for each of `width` columns."""
    is_comment = bool(_COMMENT_MARK.match(line.strip()))
    text = _COMMENT_MARK.sub("", line.strip())
    words = [word.strip('"') for word in _WORD.findall(text)]
    phrases = _phrases(words)
    readings = [re.split(r"\s{2,}|\t", text), phrases, words, _with_names(phrases)]
    readings += [["#", *reading] for reading in readings if is_comment]  # a column of row numbers
    for reading in readings:
        if len(reading) == width and are_headings(reading, axis):
            return reading
    # Columns at the end may be empty, if there is no doubt about those before them.
    if len(phrases) > width and all(key_of(phrase) in KNOWN for phrase in phrases[:width]):
        return phrases
    raise InputError(
        f"the headings {text[:80]!r} do not fall into the {width} columns below them; "
        "put commas or tabs between the cells, or name the columns in the suite"
    )


def _check_gaps(lines: Sequence[str], table: Table, heading_line: str) -> None:
    """Refuse a row that leaves a cell empty between blanks: the later cells would move left."""

    def widest_gap(line: str) -> int:
        return max(map(len, re.findall(r"\s+", line.strip())), default=0)

    whole = [lines[row.line - 1] for row in table.rows if len(row.cells) >= len(table.headings)]
    usual = max(map(widest_gap, whole or [heading_line]))
    for row in table.rows:
        is_short = len(row.cells) < len(table.headings) and is_number(row.cells[-1])
        if is_short and widest_gap(lines[row.line - 1]) > usual + 1:
            raise InputError(f"line {row.line} has an empty cell; write - in it")


def _table_under(lines: Sequence[str], heading: Row, delimiter: str, axis: NoiseAxis) -> Table:
    """Return the table under a row of headings, which may have another delimiter than its cells."""
    line, first = lines[heading.line - 1], _first_numbers(lines, heading.line)
    cell_delimiter = delimiter
    if first is not None and (delimiter == " " or delimiter not in lines[first]):
        cell_delimiter = _delimiter_of(lines[first])
    rows = _data_rows(lines, heading.line, cell_delimiter)
    rows = [row for row in rows if lines[row.line - 1].strip() != line.strip()]
    widths = (
        max(at for at, cell in enumerate(row.cells, 1) if cell)
        for row in rows
        if 2 * sum(map(is_number, row.cells)) >= sum(map(bool, row.cells))
    )
    width, headings = max(widths, default=0), heading.cells
    if delimiter == " " and width:
        headings = _spaced_headings(line, width, axis)
    elif delimiter == "\t" and not _COMMENT_MARK.sub("", headings[0]) and headings[0]:
        headings = headings[1:] if width < len(headings) else headings
    headings = [_COMMENT_MARK.sub("", headings[0]) or headings[0], *headings[1:]]
    table = Table(list(lines[: heading.line - 1]), headings, rows)
    if cell_delimiter == " ":
        _check_gaps(lines, table, line)
    return table


def _top_rows(lines: Sequence[str], delimiter: str) -> list[Row]:
    try:
        return list(itertools.islice(_rows(lines, 0, delimiter), _MAX_ROWS_ABOVE + 1))
    except InputError:
        return []


def find_table(lines: Sequence[str], axis: NoiseAxis) -> Table:
    """Return the first table whose headings name a noise and an error rate."""
    last_error = None
    for delimiter in _DELIMITERS:
        for row, below in itertools.pairwise([*_top_rows(lines, delimiter), None]):
            if row is None or len(row.cells) > _MAX_COLUMNS:
                continue
            cells = _with_names(_phrases(row.cells)) if delimiter == " " else row.cells
            if delimiter == " " and _COMMENT_MARK.fullmatch(cells[0]):
                cells = cells[1:]
            has_data = below and re.search(r"\d", below.cells[-1]) and below.cells[0][:1] != "#"
            is_note = row.cells[0].startswith(("#", "%")) and not has_data
            if is_note or not (are_headings(cells, axis) or are_headings(row.cells, axis)):
                continue
            if delimiter != " ":
                return _table_under(lines, row, delimiter, axis)
            try:
                return _table_under(lines, row, delimiter, axis)
            except InputError as error:  # a title may use the same words
                last_error = error
    raise last_error or InputError(
        "no row names the columns; head one with noise (or Eb/N0, or p) and one with BER or FER, "
        'or name them in the suite, as in columns = ["noise", "fer"]'
    )


def _in_order(names: Mapping[str, str | int], own: Sequence[str], width: int) -> list[str]:
    """Return a heading for each column, given the file's heading or the number of some."""
    headings = [""] * width
    for name, column in names.items():
        if isinstance(column, str) and column not in own:
            remedy = suggest(column, own) if own else "give its number, from 1"
            raise InputError(f"no column is headed {column!r}; {remedy}")
        at = own.index(column) if isinstance(column, str) else column - 1
        if not 0 <= at < width or headings[at]:
            raise InputError(f"{name} needs a column of its own, from 1 to {width}; correct it")
        headings[at] = name
    return headings


def _cells_above(lines: Sequence[str], delimiter: str) -> list[list[str]]:
    bare = [_COMMENT_MARK.sub("", line.strip(" ")) for line in lines]
    return [row.cells for row in _top_rows(bare[-_MAX_ROWS_ABOVE:], delimiter)]


def _with_dataset_names(headings: list[str], above: Sequence[list[str]]) -> list[str]:
    """Name the curves as WebPlotDigitizer does, in a row above the headings X and Y."""
    if len(above) < 2 or set(above[-1]) != {"X", "Y"} or len(set(headings[1::2])) > 1:
        return headings
    named = list(headings)
    for at in range(1, min(len(headings), len(above[-2]) + 1), 2):
        named[at] = f"{above[-2][at - 1]} {headings[at]}"
    return named


def _is_damaged_row(line: str, delimiter: str) -> bool:
    """Return whether the line above the numbers has a fraction in a cell, as no heading would."""
    cells = line.split(delimiter) if delimiter != " " and not _COMMENT_MARK.match(line) else []
    return any(is_number(cell) and not cell.strip().isdecimal() for cell in cells)


def name_table(lines: Sequence[str], names: Names, axis: NoiseAxis, *, by_rows: bool) -> Table:
    """Return the numbers in a text under the headings that a suite gives.

    Args:
        lines: The lines of the text.
        names: The suite's `columns` or `rows`.
        axis: The comparison's axis.
        by_rows: Whether the names are those of rows, so that each column is a point.
    """
    first, what = _first_numbers(lines, 0), "rows" if by_rows else "columns"
    if first is None:
        raise InputError("it has no row of numbers; name a file that does")
    delimiter = _delimiter_of(lines[first])
    if first and not by_rows and _is_damaged_row(lines[first - 1], delimiter):
        first -= 1
    rows, above = _data_rows(lines, first, delimiter), _cells_above(lines[:first], delimiter)
    if rows and not by_rows and key_of(rows[0].cells[0]) in NOISE_HEADINGS:
        above.append(rows.pop(0).cells)  # headings that are mostly numbers, such as iterations
    if not rows:
        raise InputError("it has no row of numbers; name a file that does")
    if by_rows:
        transposed = itertools.zip_longest(*(row.cells for row in rows), fillvalue="")
        rows = [Row(rows[0].line, list(cells)) for cells in transposed]
        above = [rows.pop(0).cells] if not any(map(is_number, rows[0].cells)) else []
    width = len(rows[0].cells)
    if isinstance(names, Mapping):
        headings = _in_order(names, above[-1] if above else [], width)
    elif len(names) > width or any(rows[0].cells[len(names) :]):
        raise InputError(
            f'it has {width} {what}, and the suite names {len(names)}; name each, with "" for '
            "one to leave out"
        )
    else:
        headings = _with_dataset_names(list(names), above)
    if len(headings) > _MAX_COLUMNS or not are_headings(headings, axis):
        raise InputError(f'{what} must name a noise and a rate, as in ["noise", "fer"]')
    table = Table(list(lines[:first]), headings, rows)
    if delimiter == " " and not by_rows:
        _check_gaps(lines, table, lines[first])
    return table
