"""The order in which the decoder takes the checks."""

import itertools

from fecbench_ldpc._matrix import ParityChecks


def _levels(checks: ParityChecks) -> list[int]:
    """For each check, one more than the highest level of an earlier check on any of its bits."""
    latest, levels = [0] * checks.n, []
    for row in checks.rows:
        levels.append(level := 1 + max((latest[bit] for bit in row), default=0))
        for bit in row:
            latest[bit] = level
    return levels


def runs(checks: ParityChecks, layered: bool) -> list[list[tuple[int, ...]]]:
    """The checks in runs of one degree, within which none waits for another's result.

    In a layered schedule, two checks that share a bit keep their order, so the result is that of
    taking the rows of H one by one.
    """
    levels = _levels(checks) if layered else [0] * len(checks.rows)
    keys = [(level, len(row)) for level, row in zip(levels, checks.rows, strict=True)]
    order = sorted((index for index, row in enumerate(checks.rows) if row), key=keys.__getitem__)
    grouped = itertools.groupby(order, keys.__getitem__)
    return [[checks.rows[index] for index in run] for _, run in grouped]
