"""Results with one row a codec: the noise at which it meets a target."""

import math
from collections.abc import Sequence
from typing import Any

import pandas as pd

from fecbench.analysis.crossing import Sample, crossing
from fecbench.results.records import Result, Results, Target

COLUMNS = [
    *["codec", "k", "n", "channel", "measure", "target"],
    *["threshold", "threshold_low", "threshold_high", "shannon_limit", "gap", "gap_low"],
    *["gap_high", "status", "section", "comparison", "label", "rate", "aided", "noise_label"],
]
_ENDINGS = ("failed", "skipped", "unfinished")
_NUMBERS = [name for name in COLUMNS if name.startswith(("threshold", "gap"))]


def threshold_row(curve: Sequence[Result], target: Target) -> dict[str, Any]:
    entry = curve[0].entry
    stops = {result.outcome.stop for result in curve}
    ending = next((stop for stop in _ENDINGS if stop in stops), None)
    row = vars(entry) | {"measure": target.measure, "target": target.rate, "status": ending}
    row |= dict.fromkeys(_NUMBERS, math.nan) | {"aided": entry.side_bits > 0}
    row["shannon_limit"] = limit = math.nan if entry.shannon_limit is None else entry.shannon_limit
    if not (entry.k and entry.n):
        return row
    row["rate"] = entry.k / entry.n
    if ending == "failed":
        return row
    scale = entry.scale
    samples = [
        Sample.of(scale.logit(point.entry.noise), point.measurement.counts, target.measure, entry.k)
        for point in curve
        if point.entry.noise is not None and point.measurement.counts.frames
    ]
    estimate, clean, noisy = map(scale.noise, crossing(samples, target.rate, scale.logit(limit)))
    row["threshold"] = estimate
    row["threshold_low"], row["threshold_high"] = (clean, noisy)[:: scale.sign]
    if entry.k < entry.n:  # without redundancy, the limit is no noise at all
        for name, level in {"gap": estimate, "gap_low": noisy, "gap_high": clean}.items():
            row[name] = scale.sign * (limit - level)
    return row | {"status": ending or ("unresolved" if math.isnan(estimate) else "found")}


def threshold_table(results: Results) -> pd.DataFrame:
    """A row for each curve and each target that the runs searched for."""
    curves: dict[tuple[int, str], list[Result]] = {}
    for result in results.rows:
        curves.setdefault((result.entry.section, result.entry.label), []).append(result)
    targets = dict.fromkeys(run.target for run in results.runs if run.target)
    rows = [threshold_row(curve, target) for target in targets for curve in curves.values()]
    types = dict.fromkeys([*_NUMBERS, "target", "rate", "shannon_limit"], "float64")
    return pd.DataFrame(rows, columns=COLUMNS).astype(types | {"k": "Int64", "n": "Int64"})
