"""Throughput, what it costs in noise, and latency."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from fecbench.analysis import formatting
from fecbench.report.charts import bounds
from fecbench.report.charts.common import Chart, add_key, against_noise, heading, working_points
from fecbench.report.comparisons import Section
from fecbench.report.plotting.axes import Scale, padded
from fecbench.report.plotting.panel import Line, Panel
from fecbench.report.plotting.styles import Look

# Each percentile is drawn only if the sample is large enough to tell it from the worst.
_PERCENTILES = {
    "median": ("Median", 1),
    "p90": ("90%", 10),
    "p99": ("99%", 100),
    "worst": ("Worst", 1),
}


def _logarithmic(label: str, values: Iterable[float]) -> Scale:
    known = [value for value in values if value > 0]
    span = max(known) / min(known)
    margin = max(1.5, span**0.07, (6 / span) ** 0.5)
    return Scale(label, min(known) / margin, max(known) * margin, "log")


def _speed_scale(speeds: Iterable[float]) -> Scale:
    return _logarithmic("Decoder throughput (Mb/s, one core)", speeds)


def throughput(section: Section) -> Iterator[Chart]:
    shown = {c: [point.row for point in c.measured] for c in section.curves if c.measured}
    rows = [row for rows in shown.values() for row in rows]

    def draw(panel: Panel) -> None:
        levels = [*(row["noise"] for row in rows), *bounds.shannon_limits(section)]
        noise = Scale(section.entry.noise_label, *padded(levels))
        panel.frame(noise, _speed_scale(row["decode_mbps"] for row in rows))
        against_noise(panel, shown, "decode_mbps")
        bounds.draw_shannon(panel, section)

    caption = "Higher is better. Message bits per second of decoding, failed frames included."
    yield Chart("throughput", "Throughput", caption, draw)


def tradeoff(section: Section) -> Iterator[Chart]:
    found = {c: standing for c in section.curves if (standing := section.standing(c)).found}
    target = formatting.target(section.fields[0][0].row)

    def draw(panel: Panel) -> None:
        ends = [s.row[end] for s in found.values() for end in ("threshold_low", "threshold_high")]
        levels = padded([*ends, *bounds.shannon_limits(section)])
        speeds = _speed_scale(standing.speed[0] for standing in found.values())
        panel.frame(Scale(f"{section.entry.noise_label} at {target}", *levels), speeds)
        lines = []
        for curve, standing in found.items():
            row, (speed, low, high) = standing.row, standing.speed
            lines.append(Line(curve.name, replace(curve.look, size=8), [row["threshold"]], [speed]))
            panel.bars(lines[-1], [low], [high])
            across = [row["threshold_low"], row["threshold_high"]]
            panel.line(Line(curve.name, Look(curve.look.colour), across, [speed, speed]), 2)
            survived = f"{target} at {formatting.estimate(row, 'threshold')}"
            text = f"{curve.label}\n{survived}\n{formatting.amount(speed)} Mb/s there"
            panel.spot(curve.name, row["threshold"], speed, text)
            add_key(panel, curve)
        panel.curves(lines)
        bounds.draw_shannon(panel, section)

    if found:
        side = "right" if section.entry.scale.sign > 0 else "left"
        caption = (
            f"Up and to the {side} is better. Each codec is shown at its threshold for {target}."
        )
        if len(found) < len(section.curves):
            caption += " Codecs whose threshold was not found are left out."
        yield Chart("tradeoff", "Throughput against threshold", caption, draw)


def _latencies(row: formatting.Row) -> dict[str, float]:
    return {
        name: row[f"latency_{name}_ms"]
        for name, (_, fewest) in _PERCENTILES.items()
        if (row["latency_frames"] or 0) >= fewest and row[f"latency_{name}_ms"] > 0
    }


def latency(section: Section) -> Iterator[Chart]:
    points, where = working_points(section, [curve for curve in section.curves if curve.measured])
    timed = {curve: point.row for curve, point in points.items() if _latencies(point.row)}

    def draw(panel: Panel) -> None:
        times = [time for row in timed.values() for time in _latencies(row).values()]
        told = [name for name in _PERCENTILES if any(name in _latencies(r) for r in timed.values())]
        shares = Scale("Percentile of frames", -0.3, len(told) - 0.7)
        panel.frame(shares, _logarithmic("Time to decode one frame (ms)", times))
        panel.axes.set_xticks(range(len(told)), [_PERCENTILES[name][0] for name in told])
        lines = []
        for curve, row in timed.items():
            found = _latencies(row)
            places = list(map(told.index, found))
            lines.append(Line(curve.name, curve.look, places, list(found.values())))
            for place, (name, time) in zip(places, found.items(), strict=True):
                value = f"{_PERCENTILES[name][0]}: {formatting.amount(time)} ms"
                sample = f"{row['latency_frames']:,} frames timed"
                panel.spot(curve.name, place, time, f"{heading(row)}\n{value}\n{sample}")
            add_key(panel, curve, f"at {formatting.level(row['noise'])}")
        panel.curves(lines)

    if timed:
        caption = (
            f"One frame decoded alone, {where}. A small sample has no high percentiles. A decoder "
            "that gives each vector lane a frame takes as long for one frame as for a batch, so "
            "this compares implementations, and not codes."
        )
        yield Chart("latency", "Latency", caption, draw)
