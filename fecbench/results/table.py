"""A run's results with one row a point: the DataFrame, and the CSV."""

import math
from dataclasses import asdict
from typing import Any

import pandas as pd

from fecbench.results.intervals import ber_interval, fer_interval, speed_factor
from fecbench.results.records import Entry, Measurement
from fecbench.results.store import Store

_RATES = ["fer", "fer_low", "fer_high", "ber", "ber_low", "ber_high", "work_mean"]
_SPEEDS = ["decode_mbps", "decode_mbps_low", "decode_mbps_high", "sim_mbps"]
COLUMNS = [
    *["codec", "k", "n", "channel", "noise", "frames", "frame_errors", "bit_errors", "undetected"],
    *_RATES,
    *_SPEEDS,
    *["stop", "error", "section", "comparison", "label", "rate", "aided", "shannon_limit"],
    *["noise_label", "work_unit", "parameters", "seed", "machine"],
]


def _measured(measurement: Measurement, k: int) -> dict[str, Any]:
    counts, timing = measurement.counts, measurement.timing
    megabits = timing.timed_frames * k / 1e6
    speed, factor = megabits / timing.decode_seconds, speed_factor(timing)
    values = [
        counts.frame_errors / counts.frames,
        *fer_interval(counts.frame_errors, counts.frames),
        counts.bit_errors / counts.frames / k,
        *ber_interval(counts, k),
        math.nan if counts.work is None else counts.work / counts.frames,
        *[speed, speed / factor, speed * factor, megabits / timing.loop_seconds],
    ]
    return dict(zip(_RATES + _SPEEDS, values, strict=True))


def _row(entry: Entry, measurement: Measurement, error: str) -> dict[str, Any]:
    row = asdict(entry) | asdict(measurement.counts) | {"machine": measurement.machine}
    rate = entry.k / entry.n if entry.k and entry.n else None
    row |= {"rate": rate, "aided": entry.side_bits > 0, "error": error}
    # A codec that broke down may have done so on the hard frames, so its counts give no rate.
    if error or not (entry.k and measurement.counts.frames):
        return row | {"undetected": None}
    return row | _measured(measurement, entry.k)


def load_table(store: Store) -> pd.DataFrame:
    seed = store.run().seed
    rows = [
        _row(entry, store.measurement(entry.key), error) | {"stop": stop, "seed": seed}
        for entry, stop, error in store.entries()
    ]
    types = dict.fromkeys(["k", "n", "undetected"], "Int64")
    types |= dict.fromkeys([*_RATES, *_SPEEDS, "rate", "shannon_limit"], "float64")
    return pd.DataFrame(rows, columns=COLUMNS).astype(types)


def _inert(cell: Any) -> Any:
    """A spreadsheet would run text that starts like a formula; an apostrophe keeps it text."""
    formula = isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{cell}" if formula else cell


def to_csv(table: pd.DataFrame) -> str:
    text = table.select_dtypes(exclude=["number", "bool"]).columns
    return table.assign(**{name: table[name].map(_inert) for name in text}).to_csv(index=False)
