"""Curves in a table of text: a row for each point, or a column for each curve."""

import itertools
import re
import warnings
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from fecbench._errors import InputError
from fecbench.published import cells
from fecbench.published.channel_rows import of_channel
from fecbench.published.headings import (
    KNOWN,
    RATE_WORD,
    RATES,
    ROLES,
    Series,
    is_per_cent,
    key_of,
    roles_in,
    series_in,
    unread_rates,
)
from fecbench.published.noise_axis import Axis, check_channel, checked
from fecbench.published.tables import Names, Row, Table, find_table, name_table, split_lines
from fecbench.results.report_options import PublishedCurve, PublishedPoint

_TOTAL = re.compile(r"(?i)(grand |sub)?(totals?|sum|summe|gesamt|suma|razem|average|mean):?")

_Curves = dict[tuple[str, tuple[str, ...]], dict[float, PublishedPoint]]  # by label and traits


def _stated(name: str, table: Table) -> str | None:
    """Return the value in a line such as `Channel: AWGN` above the table."""
    found = (re.match(rf"(?i)\W*+{name}\s*+[:=]\s*+([\w-]+)", line) for line in table.above[-100:])
    return next((match[1] for match in found if match), None)


def _without_closing_notes(table: Table, lines: Sequence[str], series: list[Series]) -> list[Row]:
    """Return the rows up to the last that gives a noise. One that gives a rate alone is damaged
    if it follows the table at once, and a note if a blank line comes between."""

    def has_number(row: Row, columns: Sequence[int]) -> bool:
        return any(cells.is_number(row.cells[at]) for at in columns if at < len(row.cells))

    noises = [each.noise for each in series]
    rates = [at for each in series for role, at in each.columns.items() if role in RATES]
    rows = table.rows
    end = max((at for at, row in enumerate(rows, 1) if has_number(row, noises)), default=0)
    while end < len(rows) and lines[rows[end].line - 2].strip() and has_number(rows[end], rates):
        end += 1
    return rows[:end]


def _regular(rows: Sequence[Row], headings: Sequence[str]) -> list[Row]:
    """Return rows as wide as the headings. A spreadsheet may leave empty cells out at the end."""
    for line, row in rows:
        if any(row[len(headings) :]):
            raise InputError(
                f"line {line} has more cells than there are headings; "
                "with decimal commas, put semicolons between the cells"
            )
    return [Row(line, (row + [""] * len(headings))[: len(headings)]) for line, row in rows]


def _fill_down(rows: Sequence[Row], column: int) -> None:
    """A merged cell is saved in its first row alone."""
    for above, row in itertools.pairwise(rows):
        row.cells[column] = row.cells[column] or above.cells[column]


def _without_totals(rows: Sequence[Row]) -> list[Row]:
    """Leave out a row that is headed Total or the like, unless a whole curve is so named."""
    words = [next(filter(_TOTAL.fullmatch, row.cells[:3]), None) for row in rows]
    counts = Counter(words)
    return [row for row, word in zip(rows, words, strict=True) if not word or counts[word] > 1]


def _qualifiers(headings: Sequence[str], rows: Sequence[Row], noise: int) -> list[int]:
    """Return the columns before the noise that may tell curves apart, such as a rate."""
    known = KNOWN.difference(ROLES["label"], ROLES["channel"]) | {""}
    return [
        column
        for column, heading in enumerate(headings[:noise])
        if key_of(heading) not in known
        and not RATE_WORD.search(heading)
        and len({row.cells[column] for row in rows}) < len(rows)
    ]


class _PointReader:
    """Makes the points of one series from rows."""

    def __init__(self, series: Series, headings: Sequence[str], decimal_mark: str) -> None:
        self._series, self._decimal_mark = series, decimal_mark
        numeric = series.noise, *series.columns.values()
        self._per_cent = {column for column in numeric if is_per_cent(headings[column])}
        self._kind = next((at for at, name in enumerate(headings) if name == "kind"), None)

    def _number(self, row: Sequence[str], column: int) -> float:
        cell = row[column] if column == self._series.noise else row[column].lstrip("<=")
        return cells.number(cell, per_cent=column in self._per_cent)

    def point(self, row: Sequence[str]) -> PublishedPoint | None:
        columns = self._series.columns
        given = {role: row[at] for role, at in columns.items() if not cells.is_blank(row[at])}
        # Where a table has rates, counts without one are of a point that failed or was withdrawn.
        rates = columns.keys() & RATES
        if not (given.keys() & rates if rates else given.keys() >= {"frames", "errors"}):
            return None
        bounds = [role for role in RATES if given.get(role, "").startswith("<")]
        ber, fer = (
            self._number(row, columns[role]) if role in (bounds or given) else None
            for role in RATES
        )
        frames, errors = (
            cells.count(given[role], self._decimal_mark) if role in given else None
            for role in ("frames", "errors")
        )
        noise = self._number(row, self._series.noise)
        point = PublishedPoint(noise, ber, fer, "measured", frames, errors)
        kind = "" if self._kind is None else row[self._kind]
        if kind == "extrapolated" or cells.truth(given.get("extrapolated", "")):
            return point._replace(kind="extrapolated", frames=None, frame_errors=None)
        return point._replace(kind="bound") if bounds or kind == "bound" else point


def _add(points: dict[float, PublishedPoint], point: PublishedPoint, *, may_join: bool) -> None:
    """Add a point to a curve. A BER and a FER that have noise columns of their own may join."""
    other = points.setdefault(point.noise, point)
    if other == point:
        return
    if not may_join or (other.ber and point.ber) or (other.fer and point.fer):
        raise InputError(
            f"the noise {point.noise:g} comes twice; tell curves apart in a column headed curve"
        )
    if point.kind == other.kind:
        points[point.noise] = other._replace(ber=other.ber or point.ber, fer=other.fer or point.fer)
    elif point.kind == "measured":
        points[point.noise] = point


def _points(
    headings: Sequence[str], rows: Sequence[Row], series: list[Series], axis: Axis
) -> _Curves:
    label_column = roles_in(headings).get("label")
    noises = [each.noise for each in series]
    numeric = [*noises, *(at for each in series for x, at in each.columns.items() if x in RATES)]
    mark = "," if any("," in row.cells[at] for row in rows for at in numeric) else "."
    qualifiers = _qualifiers(headings, rows, min(noises))
    readers = [(each.name, _PointReader(each, headings, mark)) for each in series]
    names = Counter(each.name for each in series)
    curves: _Curves = {}
    for line, row in rows:
        traits = tuple(f"{headings[at]}={row[at]}" for at in qualifiers)
        own_label = "" if label_column is None else cells.text(row[label_column])
        for name, reader in readers:
            try:
                if point := reader.point(row):
                    curve = curves.setdefault((f"{own_label} {name}".strip(), traits), {})
                    _add(curve, checked(point, axis), may_join=names[name] > 1)
            except InputError as error:
                raise InputError(f"line {line}: {error}") from None
    return curves


def _named(curves: _Curves, path: Path, source: str) -> Iterator[PublishedCurve]:
    """A name has only the traits that tell its curve from others of the same label."""
    siblings = Counter(label for label, _ in curves)
    uses = Counter((label, trait) for label, traits in curves for trait in set(traits))
    for (label, traits), points in curves.items():
        telling = [trait for trait in traits if uses[label, trait] < siblings[label]]
        name = ", ".join(filter(None, [label, *telling])) or path.stem
        yield PublishedCurve(name, source, tuple(points[noise] for noise in sorted(points)))


def _note_doubts(
    headings: Sequence[str], series: list[Series], axis: Axis, warn: Callable[[str], None]
) -> None:
    if unread := unread_rates(headings, series):
        warn(f"{', '.join(unread)} is not read; to draw it, give each curve a name in its heading")
    if any(key_of(headings[each.noise]) == "snr" for each in series):
        warn(f"SNR is taken to be {axis.label}; to be sure, head the column Eb/N0 or Es/N0")


def _curves_in(table: Table, lines: Sequence[str], path: Path, axis: Axis) -> list[PublishedCurve]:
    def warn(doubt: str) -> None:
        warnings.warn(f"{path}: {doubt}", stacklevel=1)

    headings, series = table.headings, series_in(table.headings, axis)
    check_channel(_stated("channel", table), axis, only_known=True)
    roles, rows = roles_in(headings), _without_closing_notes(table, lines, series)
    rows = _regular(rows, headings)
    if "label" in roles:
        _fill_down(rows, roles["label"])
    rows = _without_totals(rows)
    modulation = _stated("modulation", table)
    facts = [path.name, *([] if (modulation or "BPSK").upper() == "BPSK" else [str(modulation)])]
    if "channel" in roles:
        rows, others = of_channel(rows, headings, axis, warn)
        facts += [f"on {other}" for other in others]
    curves = _points(headings, rows, series, axis)
    _note_doubts(headings, series, axis, warn)
    return list(_named(curves, path, ", ".join(facts)))


def read(
    text: str, path: Path, axis: Axis, columns: Names | None, rows: Names | None
) -> list[PublishedCurve]:
    lines = split_lines(text)
    if not (names := columns or rows):
        return _curves_in(find_table(lines, axis), lines, path, axis)
    try:
        return _curves_in(name_table(lines, names, axis, by_rows=bool(rows)), lines, path, axis)
    except InputError as error:
        if rows:
            raise
        try:
            curves = _curves_in(name_table(lines, names, axis, by_rows=True), lines, path, axis)
        except InputError:
            raise error from None
    warnings.warn(
        f"{path} makes sense only with a row for each name, and is read so; "
        "to say that it has, write rows in place of columns",
        stacklevel=1,
    )
    return curves
