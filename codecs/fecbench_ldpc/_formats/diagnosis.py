"""Names the formats that are not read, so that a refusal gives the cause and the remedy."""

import itertools
import re
from pathlib import Path

from fecbench import InputError
from fecbench_ldpc._formats.arrays import ZIP_MAGIC
from fecbench_ldpc._formats.lines import Lines
from fecbench_ldpc._formats.source import MatrixSource

_AS_CSV = "save the sheet as CSV"
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": ("an Excel workbook", _AS_CSV),
    b"Octave-1-": ("in Octave's binary format", "save it again with -v7"),
    b"\x89HDF": ("an HDF5 file that MATLAB did not write", "save it with -v7, or as .npz"),
    b"\x80G\0\0": ("a .gen file of Neal's LDPC software", "give its .pchk file as matrix=FILE"),
}
_SHEET_IN_ZIP = re.compile(rb"xl/workbook\.xml|opendocument\.spreadsheet")
_SAMPLE_CHARACTERS = 1 << 20
_NUMBER = re.compile(r"-?[0-9]{1,9}|-")


def refuse_other_formats(path: Path, data: bytes) -> None:
    """Refuse a binary file of a known format that is not read."""
    if data.startswith(ZIP_MAGIC) and _SHEET_IN_ZIP.search(data):
        raise InputError(f"{path} is a spreadsheet (Excel .xlsx or .ods); {_AS_CSV}")
    for magic, (what, remedy) in _OTHER_FORMATS.items():
        if data.startswith(magic):
            raise InputError(f"{path} is {what}; {remedy}")


def _numbers(lines: Lines) -> list[list[int]]:
    """Return the rows of whole numbers, with a dash as -1, or none if there is anything else."""
    rows = []
    for line in itertools.islice(lines, 100_000):
        words = re.findall(r"[^\s,;]+", line)
        if not all(map(_NUMBER.fullmatch, words)):
            return []
        rows.append([-1 if word == "-" else int(word) for word in words])
    return list(filter(None, rows))


def _is_non_binary_alist(rows: list[list[int]]) -> bool:
    """Tell whether the header is `n m q`, with the column weights in one of the next two lines."""
    if len(rows) < 4 or len(rows[0]) != 3:
        return False
    n, m, q = rows[0]
    lengths = [len(row) for row in rows[1:4]]
    return q > 2 and q.bit_count() == 1 and [n, m] in (lengths[:2], lengths[1:]) and n != m


def _without_header(rows: list[list[int]]) -> str | None:
    numbers = {number for row in rows for number in row}
    if len(rows) < 2 or max(numbers) <= 1 <= min(numbers) + 1:
        return None
    is_table = len({len(row) for row in rows}) == 1
    if min(numbers) == -1 and is_table:
        return (
            "expected the header 'columns rows Z' before a base matrix of shifts; "
            "add it, or give the lifting size, as in lifting=27"
        )
    if min(numbers) < 0 or any(len(set(row) - {0}) < len(row) - row.count(0) for row in rows):
        return None
    otherwise = " (if it is a base matrix of shifts, give lifting=Z)" if is_table else ""
    first = next(number for row in rows for number in row if number > 1)
    cause = f"'{first}' is not 0 or 1 and there is no header, as in"
    if numbers >= set(range(1, min(max(numbers), len(numbers) + 2))):
        return (
            f"{cause} lists of the positions of each row's or column's ones; "
            f"convert them to alist, or to a table of 0s and 1s{otherwise}"
        )
    return (
        f"{cause} a DVB-S2 address table; "
        f"expand it to the whole matrix, and save that as alist{otherwise}"
    )


def diagnose_numbers(source: MatrixSource, text: str, has_header: bool) -> InputError | None:
    """Return a better error for a text that could not be read, if it has a known shape."""
    is_cut = len(text) > _SAMPLE_CHARACTERS
    sample = text[:_SAMPLE_CHARACTERS].rpartition("\n")[0] if is_cut else text
    rows = _numbers(Lines(source.path, sample, ""))
    cause = None
    if _is_non_binary_alist(rows):
        cause = f"this is a non-binary alist, over GF({rows[0][2]}); ldpc takes binary codes alone"
    elif not (has_header or source.lifting or is_cut):
        cause = _without_header(rows)
    return InputError(f"{source.path}, line 1: {cause}") if cause else None
