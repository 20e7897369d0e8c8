"""Results with one row a point: the DataFrame, and the CSV."""

import json
import math
from collections import Counter
from collections.abc import Sequence
from typing import Any

import pandas as pd

from fecbench.analysis.intervals import ber_interval, fer_interval, speed_factor
from fecbench.results.histogram import Histogram
from fecbench.results.records import Counts, Host, Result, Timing

_RATES = ["fer", "fer_low", "fer_high", "ber", "ber_low", "ber_high"]
_WORK = ["work_mean", "work_median", "work_p99", "work_max"]
_SPEEDS = ["decode_mbps", "decode_mbps_low", "decode_mbps_high", "sim_mbps", "encode_mbps"]
_LATENCIES = [*(f"latency_{x}_ms" for x in ("median", "p90", "p99", "worst")), "latency_frames"]
_MEASURED = [*_RATES, *_WORK, *_SPEEDS, *_LATENCIES]
COLUMNS = [
    *["codec", "k", "n", "channel", "noise", "frames", "frame_errors", "bit_errors", "undetected"],
    *_MEASURED,
    *["stop", "error", "section", "comparison", "label", "rate", "aided", "shannon_limit"],
    *["noise_label", "work_unit", "parameters", "seed", "machine", "other_machines", "software"],
    *["failed_frames", "error_frame"],
]


def _spread(histogram: Histogram, percents: Sequence[int], unit: float = 1) -> list[float]:
    values = *map(histogram.percentile, percents), histogram.largest
    return [value / unit if histogram.bins else math.nan for value in values]


def _of_counts(counts: Counts, k: int) -> list[float]:
    work = [math.nan] * len(_WORK)
    if counts.work is not None:
        work = [counts.work / counts.frames, *_spread(counts.work_of_all, (50, 99))]
    fer = counts.frame_errors / counts.frames, *fer_interval(counts.frame_errors, counts.frames)
    return [*fer, counts.bit_errors / counts.frames / k, *ber_interval(counts, k), *work]


def _of_timing(timing: Timing, k: int) -> list[float]:
    seconds = timing.decode_seconds, timing.loop_seconds, timing.encode_seconds
    decode, loop, encode = (timing.timed_frames * k / 1e6 / part for part in seconds)
    factor = speed_factor(timing)
    speeds = decode, decode / factor, decode * factor, loop, encode
    return [*speeds, *_spread(timing.latency, (50, 90, 99), 1e-3), timing.latency.size]


def _ranked_hosts(results: Sequence[Result]) -> list[Host]:
    """Speeds compare best on one host, so first comes the one that timed the most points."""
    points: Counter[Host] = Counter()
    seconds: dict[Host, float] = {}
    for result in results:
        for host, timing in result.measurement.timings.items():
            points[host] += 1
            seconds[host] = seconds.get(host, 0) + timing.loop_seconds
    return sorted(points, key=lambda host: (points[host], seconds[host]), reverse=True)


def _row(result: Result, ranking: Sequence[Host]) -> dict[str, Any]:
    entry, counts, timings = result.entry, result.measurement.counts, result.measurement.timings
    host, *others = [host for host in ranking if host in timings] or [Host("", "")]
    seeds = entry.seed, *result.other_seeds
    row = vars(entry) | vars(counts) | vars(result.outcome)
    row |= {
        "rate": entry.k / entry.n if entry.k and entry.n else None,
        "aided": entry.side_bits > 0,
        "seed": ", ".join(map(str, seeds)) if result.other_seeds else entry.seed,
        "machine": host.machine,
        "other_machines": "; ".join(sorted({other.machine for other in others} - {host.machine})),
        "software": ", ".join(filter(None, [host.software, entry.libraries])),
        "error_frame": result.outcome.frame,
        "failed_frames": json.dumps([frame for frame, _ in counts.failures]),
    }
    # A codec that broke down may have done so on the hard frames, so its counts give no rate.
    if result.outcome.error or not (entry.k and counts.frames):
        return row | {"undetected": None}
    values = _of_counts(counts, entry.k) + _of_timing(timings[host], entry.k)
    return row | dict(zip(_MEASURED, values, strict=True))


def point_table(results: Sequence[Result]) -> pd.DataFrame:
    ranking = _ranked_hosts(results)
    types = dict.fromkeys([*_MEASURED, "noise", "rate", "shannon_limit"], "float64")
    types |= dict.fromkeys(["k", "n", "undetected", "latency_frames", "error_frame"], "Int64")
    return pd.DataFrame([_row(row, ranking) for row in results], columns=COLUMNS).astype(types)


def work_table(results: Sequence[Result]) -> pd.DataFrame:
    """The histogram of each point's work: a row for each bin that is not empty."""
    names = ["section", "label", "codec", "channel", "noise"]
    rows = []
    for result in results:
        counts, point = result.measurement.counts, [getattr(result.entry, name) for name in names]
        if counts.work is not None and not result.outcome.error:
            for edge, frames in sorted(counts.work_of_all.bins.items()):
                rows.append([*point, edge, frames, counts.work_of_failed.bins.get(edge, 0)])
    return pd.DataFrame(rows, columns=[*names, "work", "frames", "frame_errors"])


def _inert(cell: Any) -> Any:
    """A spreadsheet would run text that starts like a formula; an apostrophe keeps it text."""
    formula = isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{cell}" if formula else cell


def to_csv(table: pd.DataFrame) -> str:
    """Return the table as CSV whose lines end in a line feed, with its text safe to open."""
    text = table.select_dtypes(exclude=["number", "bool"]).columns
    safe = table.assign(**{name: table[name].map(_inert) for name in text})
    # Python before 3.13 quotes a carriage return in a cell only if the lines end with one.
    parts = safe.to_csv(index=False, lineterminator="\r\n").split('"')
    parts[::2] = [unquoted.replace("\r\n", "\n") for unquoted in parts[::2]]
    return '"'.join(parts)
