"""Orders the check nodes for the decoder."""

import itertools

from fecbench_ldpc._matrix import ParityChecks


def _levels(checks: ParityChecks) -> list[int]:
    """Return each check's level: 1 above the highest earlier check that shares a bit with it."""
    latest, levels = [0] * checks.n, []
    for row in checks.rows:
        level = 1 + max((latest[bit] for bit in row), default=0)
        levels.append(level)
        for bit in row:
            latest[bit] = level
    return levels


def check_groups(checks: ParityChecks, layered: bool) -> list[list[tuple[int, ...]]]:
    """Return the checks in groups of equal degree, with no dependency within a group.

    In a layered schedule, two checks that share a bit keep their order. The result is therefore the
    same as that of processing the rows of H one by one.
    """
    levels = _levels(checks) if layered else [0] * len(checks.rows)
    keys = [(level, len(row)) for level, row in zip(levels, checks.rows, strict=True)]
    order = sorted((index for index, row in enumerate(checks.rows) if row), key=keys.__getitem__)
    grouped = itertools.groupby(order, keys.__getitem__)
    return [[checks.rows[index] for index in group] for _, group in grouped]
