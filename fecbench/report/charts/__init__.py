"""The kinds of figure. Each gives the charts that a comparison has the data for: maybe none."""

from collections.abc import Callable, Iterator
from functools import partial

from fecbench.report.charts import error_rates, exponents, histogram, speed, survival
from fecbench.report.charts.common import Chart
from fecbench.report.comparisons import Section

__all__ = ["KINDS", "Chart", "charts_of"]

KINDS: dict[str, Callable[[Section], Iterator[Chart]]] = {
    "ber": partial(error_rates.charts, "ber"),
    "fer": partial(error_rates.charts, "fer"),
    "throughput": speed.throughput,
    "tradeoff": speed.tradeoff,
    "latency": speed.latency,
    "survival": survival.charts,
    "histogram": histogram.charts,
    "exponents": exponents.charts,
}


def charts_of(section: Section) -> list[Chart]:
    if not any(curve.measured for curve in section.curves):
        return []
    kinds = [KINDS[name] for name in section.brief.shown if name in KINDS]
    return [chart for kind in kinds for chart in kind(section)]
