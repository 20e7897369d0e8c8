"""AFF3CT's .qc format.

    columns rows Z
    for each row of the base matrix, the shift of each Z by Z block; -1 is a block of zeros
    optionally, for each column of the base matrix, 1 if it is sent and 0 if it is punctured

Row i of a block with shift s has its one in column (i + s) mod Z.
"""

from pathlib import Path

from fecbench_ldpc._formats.lines import Lines
from fecbench_ldpc._matrix import ParityChecks, lift


def _base_matrix(lines: Lines, height: int, width: int, z: int) -> list[list[int]]:
    base, ones, wrapped = [], 0, False
    for index in range(1, height + 1):
        if not (shifts := lines.integers(least=-1)):
            raise lines.error(f"the file ends before row {index} of {height}")
        if len(shifts) != width:
            raise lines.error(f"expected {width} shifts for row {index}, found {len(shifts)}")
        ones += z * (width - shifts.count(-1))
        lines.check_size(height * z, width * z, ones)
        if max(shifts) >= z and not wrapped:
            wrapped = True
            lines.warn(f"shifts such as {max(shifts)} are taken modulo Z = {z}, as AFF3CT does")
        base.append(shifts)
    return base


def _pattern(lines: Lines, base: list[list[int]], z: int) -> list[int]:
    """Return, for each column of the base matrix, whether it is sent."""
    *others, last = base
    if pattern := lines.integers(least=-1):
        if len(pattern) != len(last) or not {1} <= set(pattern) <= {0, 1}:
            raise lines.error(
                f"after row {len(base)} only a puncturing pattern may follow: "
                f"{len(last)} numbers, 1 for sent and 0 for punctured"
            )
        if lines.words():
            raise lines.error("there is more after the puncturing pattern")
        return pattern
    if z > 2 and {1} <= set(last) <= {0, 1} and any(set(row) - {0, 1} for row in others):
        raise lines.error(
            f"row {len(base)} looks like a puncturing pattern, so a row seems to be missing "
            "(if it is a row, add a line of 1s after it)"
        )
    lines.check_last_number(last[-1], z - 1)
    return [1] * len(last)


def read_quasi_cyclic(path: Path, text: str) -> ParityChecks:
    lines = Lines(path, text, "use a whole .qc file")
    header = lines.words()
    if len(header) != 3:
        raise lines.error(f"expected the header 'columns rows Z', found {len(header)} numbers")
    width, height, z = (lines.integer(word, least=1) for word in header)
    lines.check_size(height * z, width * z)
    base = _base_matrix(lines, height, width, z)
    pattern = _pattern(lines, base, z)
    rows: list[tuple[int, ...]] = []
    for shifts in base:
        rows += lift([(block * z, shift) for block, shift in enumerate(shifts) if shift >= 0], z)
    punctured = tuple(column for column in range(width * z) if not pattern[column // z])
    return ParityChecks(width * z, tuple(rows), punctured)
