"""From a suite to the briefs that a run stores for its report."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from fecbench._errors import InputError, suggest
from fecbench.analysis.work_tails import PARETO_RATES
from fecbench.config.schema import Comparison, Published, Suite
from fecbench.published import Axis, read_published
from fecbench.results.report_options import Pareto, PublishedCurve, ReportOptions
from fecbench.simulation.plan import Curve

_MAX_PUBLISHED_CURVES = 40


def _curves(overlay: Published, folder: Path, axis: Axis) -> list[PublishedCurve]:
    path = folder / Path(overlay.file).expanduser()
    curves = read_published(path, axis, overlay.columns, overlay.rows)
    if overlay.curves:
        by_label = {curve.label: curve for curve in curves}
        if unknown := [name for name in overlay.curves if name not in by_label]:
            raise InputError(f"{path} has no curve {unknown[0]!r}; {suggest(unknown[0], by_label)}")
        curves = [by_label[name] for name in dict.fromkeys(overlay.curves)]
    if overlay.label and len(curves) > 1:
        raise InputError(f"{path} has {len(curves)} curves for one label; pick one with curves")
    if len(curves) > _MAX_PUBLISHED_CURVES:
        raise InputError(f"{path} has over {_MAX_PUBLISHED_CURVES} curves; pick some with curves")
    return [
        curve._replace(label=overlay.label or curve.label, source=overlay.source or curve.source)
        for curve in curves
    ]


def _pareto(comparison: Comparison, channel: str) -> Iterator[Pareto]:
    for entrant in comparison.codecs:
        if entrant.pareto:
            if channel not in PARETO_RATES:
                known = " and ".join(PARETO_RATES)
                raise InputError(f"pareto has a theory for {known}, not {channel}; leave it out")
            yield Pareto(entrant.spec.strip(), entrant.pareto.rate, entrant.pareto.trees)


def report_options_of(
    suite: Suite, folder: Path, curves: Sequence[Curve]
) -> Iterator[ReportOptions]:
    """One for each comparison, from curves that have been checked. Paths start in `folder`."""
    links = {curve.entry.section: curve.link for curve in curves if curve.link}
    for section, comparison in enumerate(suite.comparison, 1):
        if not (link := links.get(section)):  # its channel is broken, so there is nothing to draw
            yield ReportOptions(comparison.description)
            continue
        axis = Axis(link.spec, link.noise_label, link.noise_range)
        published = (c for overlay in comparison.published for c in _curves(overlay, folder, axis))
        yield ReportOptions(
            comparison.description,
            comparison.reference_fer or suite.reference_fer,
            None if comparison.figures is None else tuple(dict.fromkeys(comparison.figures)),
            comparison.overview,
            tuple(dict.fromkeys(published)),
            tuple(_pareto(comparison, axis.channel)),
        )
