"""The kinds of figure. Each kind yields the charts that a comparison has the data for, if any."""

from collections.abc import Callable, Iterator
from functools import partial

from fecbench.report.charts import error_rates, exponents, histogram, speed, survival
from fecbench.report.charts.common import Chart
from fecbench.report.comparisons import ComparisonView

__all__ = ["KINDS", "Chart", "charts_of"]

# The keys are the names that a suite lists under `figures`.
KINDS: dict[str, Callable[[ComparisonView], Iterator[Chart]]] = {
    "ber": partial(error_rates.charts, "ber"),
    "fer": partial(error_rates.charts, "fer"),
    "throughput": speed.throughput,
    "tradeoff": speed.tradeoff,
    "latency": speed.latency,
    "survival": survival.charts,
    "histogram": histogram.charts,
    "exponents": exponents.charts,
}


def charts_of(comparison: ComparisonView) -> list[Chart]:
    """Return the charts that a comparison asks for and has the data for."""
    if not any(curve.measured for curve in comparison.curves):
        return []
    kinds = [KINDS[name] for name in comparison.options.shown if name in KINDS]
    return [chart for kind in kinds for chart in kind(comparison)]
