"""Curves in a CSV file: a row for each point, or a column for each curve."""

import csv
import io
import itertools
import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from fecbench._errors import InputError
from fecbench.published import cells
from fecbench.published.points import NOISE_HEADINGS, Axis, checked, fold
from fecbench.results.briefs import PublishedCurve, PublishedPoint

_ROLES = {
    "ber": ["ber", "biterrorrate"],
    "fer": ["fer", "bler", "wer", "frameerrorrate", "blockerrorrate"],
    "frames": ["frames", "fra"],
    "errors": ["frameerrors", "fe"],
    "extrapolated": ["extrapolated"],
    "label": ["curve", "label", "codec", "code", "name"],
    "channel": ["channel"],
}
_RATE_WORD = re.compile(r"(?i)(?<![a-z])(ber|fer|bler|wer)(?![a-z])")
_DELIMITERS = "\t;,| "
_MAX_POINTS = 10_000

_Columns = Mapping[str, int]  # by role
_Curves = dict[tuple[str, tuple[str, ...]], dict[float, PublishedPoint]]  # by label and traits


class _Row(NamedTuple):
    line: int
    cells: list[str]


def _rows(text: str, delimiter: str) -> list[_Row]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        rows = [_Row(reader.line_num, [cell.strip() for cell in row]) for row in reader]
    except csv.Error:
        return []
    return [row for row in rows if any(row.cells)]


def _roles(headings: Sequence[str]) -> dict[str, int]:
    folded = list(map(fold, headings))
    found = {role: [name for name in names if name in folded] for role, names in _ROLES.items()}
    for role in ("ber", "fer"):
        if found[role] and folded.count(found[role][0]) > 1:
            raise InputError(
                f"several columns are headed {role.upper()}; put each curve's name in its "
                f'heading, as in "LDPC {role.upper()}"'
            )
    return {role: folded.index(names[0]) for role, names in found.items() if names}


def _series(headings: Sequence[str]) -> dict[str, _Columns]:
    """The columns of each curve that the headings name. Plain headings name one curve, as ""."""
    roles = _roles(headings)
    if roles.keys() & {"ber", "fer"} or roles.keys() >= {"frames", "errors"}:
        return {"": roles}
    series: dict[str, dict[str, int]] = {}
    for column, heading in enumerate(headings):
        if fold(heading) not in NOISE_HEADINGS and (word := _RATE_WORD.search(heading)):
            name = _RATE_WORD.sub("", heading, count=1).replace("()", "").strip(" _-:,")
            name = name[1:-1] if re.fullmatch(r"\([^()]*\)", name) else name
            series.setdefault(name, {})["ber" if word[1].lower() == "ber" else "fer"] = column
    return dict(series)


def _table(text: str, axis: Axis) -> tuple[list[str], list[_Row]]:
    """The headings, and the rows below them. Titles and notes may stand above."""
    noises = {*NOISE_HEADINGS, fold(axis.label)}
    for delimiter in _DELIMITERS:
        rows = _rows(text, delimiter)
        for index, (_, headings) in enumerate(rows[:50]):
            if noises & set(map(fold, headings)) and _series(headings):
                below = rows[index + 1 :]
                is_note = headings[0].startswith("#") and not (
                    below and re.search(r"\d", below[0].cells[-1])
                )
                if not is_note:
                    return headings, [row for row in below if not row.cells[0].startswith("# ")]
    raise InputError(
        "no row names the columns; head one with noise (or Eb/N0, or p) and one with BER or FER"
    )


def _point(row: Sequence[str], noise: int, columns: _Columns, mark: str) -> PublishedPoint | None:
    given = {role: row[at] for role, at in columns.items() if not cells.is_blank(row[at])}
    # Where a table has rates, counts without one are of a point that failed or was withdrawn.
    rates = columns.keys() & {"ber", "fer"}
    if not (given.keys() & rates if rates else given.keys() >= {"frames", "errors"}):
        return None
    bounds = [role for role in ("ber", "fer") if given.get(role, "").startswith("<")]
    ber, fer = (
        cells.number(given[role].lstrip("<=")) if role in (bounds or given) else None
        for role in ("ber", "fer")
    )
    frames, errors = (
        cells.count(given[role], mark) if role in given else None for role in ("frames", "errors")
    )
    point = PublishedPoint(cells.number(row[noise]), ber, fer, "measured", frames, errors)
    if cells.truth(given.get("extrapolated", "")):
        return point._replace(kind="extrapolated", frames=None, frame_errors=None)
    return point._replace(kind="bound") if bounds else point


def _qualifiers(headings: Sequence[str], rows: Sequence[_Row], noise: int) -> list[int]:
    """The columns before the noise that may tell curves apart, such as a rate or a length."""
    known = {*NOISE_HEADINGS, *(name for role in ("ber", "fer") for name in _ROLES[role])}
    known |= {*_ROLES["frames"], *_ROLES["errors"], *_ROLES["extrapolated"], ""}
    return [
        column
        for column, heading in enumerate(headings[:noise])
        if fold(heading) not in known
        and not _RATE_WORD.search(heading)
        and len({row.cells[column] for row in rows}) < len(rows)
    ]


def _regular(rows: Sequence[_Row], headings: Sequence[str]) -> list[_Row]:
    """Rows as wide as the headings. A spreadsheet may leave empty cells out at the end."""
    if len(rows) > _MAX_POINTS:
        raise InputError(f"it has over {_MAX_POINTS} rows; keep those that are to be drawn")
    for line, row in rows:
        if any(row[len(headings) :]):
            raise InputError(
                f"line {line} has more cells than there are headings; "
                "with decimal commas, put semicolons between the cells"
            )
    return [_Row(line, [*row, *[""] * (len(headings) - len(row))]) for line, row in rows]


def _fill_down(rows: Sequence[_Row], column: int) -> None:
    """A merged cell is saved in its first row alone."""
    for above, row in itertools.pairwise(rows):
        row.cells[column] = row.cells[column] or above.cells[column]


def _named(curves: _Curves, path: Path) -> Iterator[PublishedCurve]:
    """A name has only the traits that tell its curve from others of the same label."""
    for (label, traits), points in curves.items():
        siblings = [other for name, other in curves if name == label]
        telling = [trait for trait in traits if not all(trait in other for other in siblings)]
        name = ", ".join(filter(None, [label, *telling])) or path.stem
        yield PublishedCurve(name, path.name, tuple(points[noise] for noise in sorted(points)))


def read(text: str, path: Path, axis: Axis) -> list[PublishedCurve]:
    headings, rows = _table(text, axis)
    noise, roles, series = axis.column(headings), _roles(headings), _series(headings)
    rows = _regular([row for row in rows if row.cells != headings], headings)
    if "label" in roles:
        _fill_down(rows, roles["label"])
    if "channel" in roles:
        rows = [row for row in rows if not axis.is_other_than(row.cells[roles["channel"]] or "?")]
    numeric = [noise, *(own[x] for own in series.values() for x in ("ber", "fer") if x in own)]
    mark = "," if any("," in row.cells[at] for row in rows for at in numeric) else "."
    qualifiers = _qualifiers(headings, rows, noise)

    curves: _Curves = {}
    for line, row in rows:
        traits = tuple(f"{headings[at]}={row[at]}" for at in qualifiers)
        for name, columns in series.items():
            label = " ".join(filter(None, [row[roles["label"]] if "label" in roles else "", name]))
            try:
                if point := _point(row, noise, columns, mark):
                    points = curves.setdefault((label, traits), {})
                    if points.setdefault(point.noise, point := checked(point, axis)) != point:
                        raise InputError(
                            f"the noise {point.noise:g} comes twice; "
                            "tell curves apart in a column headed curve"
                        )
            except InputError as error:
                raise InputError(f"line {line}: {error}") from None
    return list(_named(curves, path))
