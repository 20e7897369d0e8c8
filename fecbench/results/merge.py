"""Several runs as one set of results, with no frame counted twice."""

import math
import statistics
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import PurePath

from fecbench.results.agreement import changed_file, contradiction, share_frames
from fecbench.results.records import (
    Measurement,
    Outcome,
    PointInfo,
    Result,
    Results,
    fingerprint_in,
    merged_files,
)
from fecbench.results.report_options import ReportOptions


@dataclass
class _Section:
    title: str
    channel: str
    rate: float
    brief: ReportOptions = field(default_factory=ReportOptions)
    sources: set[int] = field(default_factory=set)
    curves: dict[str, list[Result]] = field(default_factory=dict)  # by label
    warnings: list[str] = field(default_factory=list)

    def take(self, curve: list[Result], source: str, earlier: Sequence[str]) -> None:
        """Join the curve to one of the same code among the `earlier`, or give it its own label."""
        entry, causes = curve[0].entry, {}
        same = [name for name in earlier if _same_code(self.curves[name][0].entry, entry)]
        for name in sorted(same, key=lambda name: name != entry.label):
            old = self.curves[name]
            new = _with_keys_of(old, curve)
            pairs = _same_points(old, new)
            if cause := _contradiction(old, new, pairs):
                causes[name] = cause
                continue
            if not any(share_frames(*pair) for pair in pairs):
                if old[0].entry.code != entry.code:  # a store has seen this codec change
                    continue
                if pairs:
                    self.warnings.append(
                        f"The counts of {name} were added although its runs share no frame, so "
                        "only their error rates were compared. Run each again, to add such frames."
                    )
            old += new
            return
        label = entry.label
        while label in self.curves:
            label += f" ({source})"
        self.curves[label] = curve
        self.warnings += [
            f"{name} and {label} have the same code and parameters, but their runs contradict each "
            f"other, so they are two curves: {cause}."
            for name, cause in causes.items()
        ]


def _with_keys_of(old: Sequence[Result], new: Sequence[Result]) -> list[Result]:
    """Return the new rows with the old ones' keys, where only the number of the behaviour differs.
    Each store numbers the behaviours of a fingerprint in the order in which it met them."""
    entries = {row.entry.noise: row.entry for row in old if row.entry.experiment}
    rows = []
    for row in new:
        if (other := entries.get(row.entry.noise)) and other.code != row.entry.code:
            row = replace(
                row, entry=replace(row.entry, code=other.code, experiment=other.experiment)
            )
        rows.append(row)
    return rows


def _same_points(old: Sequence[Result], new: Sequence[Result]) -> list[tuple[Result, Result]]:
    """Return the pairs of an old and a new row that both have counts for one point."""
    by_point: dict[str, list[Result]] = {}
    for row in old:
        if row.measurement.counts.frames:
            by_point.setdefault(row.entry.experiment, []).append(row)
    counted = [row for row in new if row.measurement.counts.frames]
    return [(other, row) for row in counted for other in by_point.get(row.entry.experiment, [])]


def _contradiction(
    old: Sequence[Result], new: Sequence[Result], pairs: Sequence[tuple[Result, Result]]
) -> str | None:
    files = (merged_files(row.measurement.files for row in rows) for rows in (old, new))
    if path := changed_file(*files):
        return f"{PurePath(path).name} was not the same in both"
    for a, b in pairs:
        if cause := contradiction(a, b):
            return f"at {a.entry.channel} {a.entry.noise:.12g}, {cause}"
    return None


def _same_code(a: PointInfo, b: PointInfo) -> bool:
    same = fingerprint_in(a.code) == fingerprint_in(b.code)
    return same and (bool(a.code) or a.codec == b.codec)


def _comparisons(results: Results) -> list[_Section]:
    sections: dict[int, _Section] = {}
    for row in results.rows:
        entry = row.entry
        section = sections.setdefault(entry.section, _Section(entry.comparison, entry.channel, 1))
        section.curves.setdefault(entry.label, []).append(row)
    for number, section in sections.items():
        section.brief = results.briefs.get(number, section.brief)
        entries = [curve[0].entry for curve in section.curves.values()]
        section.rate = statistics.median([e.k / e.n for e in entries if e.k and e.n] or [1])
    return list(sections.values())


def _home(new: _Section, siblings: Sequence[_Section], free: Sequence[_Section]) -> _Section | None:
    """The comparison of the same title. A run's only one on a channel joins the nearest in rate."""
    on_channel = [section for section in free if section.channel == new.channel]
    titled = [section for section in on_channel if section.title == new.title]
    alone = sum(section.channel == new.channel for section in siblings) == 1
    candidates = titled or (on_channel if alone else [])
    return min(candidates, key=lambda old: abs(math.log(old.rate / new.rate)), default=None)


def _total(rows: Sequence[Result]) -> Result:
    """Runs with one seed met the same frames, so the longest stands for all. Seeds add up."""
    longest: dict[int, Result] = {}
    for row in sorted(rows, key=lambda row: -row.measurement.counts.frames):
        longest.setdefault(row.entry.seed, row)  # of equals the first, which is the latest run
    # To leave out the seeds on which a codec broke down would flatter it.
    if broken := [row for row in longest.values() if row.outcome.error]:
        return broken[0]
    first, *others = (longest[seed] for seed in sorted(longest))
    total: Measurement = sum((row.measurement for row in others), first.measurement)
    # An index names a frame only together with its seed.
    total = replace(total, counts=replace(total.counts, failures=first.measurement.counts.failures))
    stops = sorted({row.outcome.stop for row in longest.values()})
    outcome = Outcome("unfinished" if "unfinished" in stops else "+".join(stops))
    seeds = tuple(row.entry.seed for row in others)
    return Result(first.entry, outcome if others else first.outcome, total, seeds)


def _rows(number: int, section: _Section) -> Iterator[Result]:
    for label, curve in section.curves.items():
        points: dict[tuple[float, str], list[Result]] = {}
        for row in [row for row in curve if row.entry.noise is not None] or curve:
            points.setdefault((row.entry.noise or 0, row.entry.experiment), []).append(row)
        for point in sorted(points):
            total = _total(points[point])
            entry = replace(total.entry, section=number, comparison=section.title, label=label)
            yield replace(total, entry=entry)


def combine(sources: Sequence[tuple[str, Results]]) -> Results:
    """The runs side by side. Their names tell apart different codes that have one label."""
    sections: list[_Section] = []
    for index, (name, results) in enumerate(sources):
        comparisons = _comparisons(results)
        for new in comparisons:
            home = _home(new, comparisons, [old for old in sections if index not in old.sources])
            if home is None:
                sections.append(home := _Section(new.title, new.channel, new.rate, new.brief))
            elif new.title != new.channel and new.title not in home.title:
                home.title = (
                    new.title if home.title == new.channel else f"{home.title}; {new.title}"
                )
            home.sources.add(index)
            home.brief = home.brief.joined(new.brief)
            earlier = list(home.curves)
            for curve in new.curves.values():
                home.take(curve, name, earlier)
    runs = dict.fromkeys(run for _, results in sources for run in results.runs)
    rows = [row for number, section in enumerate(sections, 1) for row in _rows(number, section)]
    briefs = {number: section.brief for number, section in enumerate(sections, 1)}
    warnings = {number: [*dict.fromkeys(s.warnings)] for number, s in enumerate(sections, 1)}
    return Results(list(runs), rows, briefs, warnings)
