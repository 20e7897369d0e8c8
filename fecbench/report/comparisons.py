"""Sorts results into the comparisons that a report shows."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from fecbench.analysis import formatting
from fecbench.analysis.ranking import Point, Standing, choose_reference, measured, standings
from fecbench.report.plotting.styles import Look, assign_looks
from fecbench.results.records import PointInfo, Results, Target
from fecbench.results.report_options import Pareto, PublishedCurve, ReportOptions


@dataclass(frozen=True, eq=False)
class Curve:
    """A codec that could be built, in one comparison."""

    name: str  # what the page hides it by
    look: Look
    points: Sequence[Point]

    @property
    def entry(self) -> PointInfo:
        return self.points[0].result.entry

    @property
    def label(self) -> str:
        return self.entry.label

    @property
    def unit(self) -> str:
        """Of its work."""
        return self.entry.work_unit or "work"

    @property
    def row(self) -> formatting.Row:
        return self.points[0].row

    @property
    def measured(self) -> list[Point]:
        return measured(self.points)


@dataclass(frozen=True)
class Overlay:
    name: str
    look: Look
    curve: PublishedCurve


@dataclass(frozen=True, eq=False)
class Section:
    entry: PointInfo  # any of its own, for what they share
    brief: ReportOptions
    table: pd.DataFrame
    curves: Sequence[Curve]
    overlays: Sequence[Overlay]
    searched: Sequence[Target]
    warnings: Sequence[str]  # from combining several runs

    @property
    def number(self) -> int:
        return self.entry.section

    @property
    def title(self) -> str:
        return self.entry.comparison

    @functools.cached_property
    def targets(self) -> Sequence[Target]:
        """The figures use the first."""
        if self.searched:
            return self.searched
        if self.brief.reference_fer:
            return [Target("fer", self.brief.reference_fer)]
        return [choose_reference([curve.points for curve in self.curves])]

    @functools.cached_property
    def fields(self) -> list[list[Standing]]:
        """The standings at each target."""
        curves = [curve.points for curve in self.curves]
        return [standings(curves, target) for target in self.targets if curves]

    def curve(self, label: str) -> Curve:
        return next(curve for curve in self.curves if curve.label == label)

    def standing(self, curve: Curve) -> Standing:
        return next(standing for standing in self.fields[0] if standing.label == curve.label)

    def pareto(self, curve: Curve) -> Pareto | None:
        return next((item for item in self.brief.pareto if item.codec == curve.entry.codec), None)


def sections_of(results: Results, table: pd.DataFrame) -> list[Section]:
    """`table` has the rows of `results`, in their order."""
    built: dict[int, dict[str, list[Point]]] = {}
    entries: dict[int, PointInfo] = {}
    for point in map(Point, results.rows, table.to_dict("records")):
        entry = entries[point.result.entry.section] = point.result.entry
        curves = built.setdefault(entry.section, {})
        if entry.k and entry.noise is not None:
            curves.setdefault(entry.label, []).append(point)
    briefs = {number: results.briefs.get(number, ReportOptions()) for number in built}
    looks = assign_looks(
        [[*built[number], *(curve.label for curve in briefs[number].published)] for number in built]
    )
    searched = list(dict.fromkeys(run.target for run in results.runs if run.target))
    return [
        Section(
            entries[number],
            briefs[number],
            table[table["section"] == number],
            [
                Curve(f"{number}-{index}", looks[label], points)
                for index, (label, points) in enumerate(built[number].items())
            ],
            [
                Overlay(f"{number}-published-{index}", looks[curve.label], curve)
                for index, curve in enumerate(briefs[number].published)
            ],
            searched,
            results.warnings.get(number, ()),
        )
        for number in sorted(built)
    ]
