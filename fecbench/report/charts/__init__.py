"""The kinds of figure. Each gives the charts that a comparison has the data for: maybe none."""

from collections.abc import Callable, Iterator
from functools import partial

from fecbench.report.charts import error_rates, speed, work
from fecbench.report.charts.common import Chart
from fecbench.report.sections import Section

__all__ = ["KINDS", "Chart", "charts_of"]

KINDS: dict[str, Callable[[Section], Iterator[Chart]]] = {
    "ber": partial(error_rates.charts, "ber"),
    "fer": partial(error_rates.charts, "fer"),
    "throughput": speed.throughput,
    "tradeoff": speed.tradeoff,
    "latency": speed.latency,
    "survival": work.survival,
    "histogram": work.histograms,
    "exponents": work.exponents,
}
_USUAL = ("ber", "fer", "throughput", "tradeoff", "latency", "survival")


def charts_of(section: Section) -> list[Chart]:
    if not any(curve.measured for curve in section.curves):
        return []
    kinds = _USUAL if section.brief.figures is None else section.brief.figures
    return [chart for kind in kinds if kind in KINDS for chart in KINDS[kind](section)]
