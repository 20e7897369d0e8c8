"""What a comparison shows, in sentences."""

import itertools
import math
from collections.abc import Iterable, Iterator, Sequence

from fecbench.analysis import formatting
from fecbench.analysis.ranking import Standing
from fecbench.analysis.work_tails import Slope, Work, tail_slope, theory_slope
from fecbench.report.comparisons import Curve, Section

_DRIFT = 1.3  # of a machine's speed between points, which no interval covers
_UNKNOWN_SPREAD = 1.5  # taken for a speed that had too few batches for an interval
_MOST_MEDIANS = 5


def _of(group: Iterable[Standing]) -> str:
    return formatting.names(standing.label for standing in group)


def _even_so(section: Section, leader: Standing, rivals: Sequence[Standing]) -> Iterator[str]:
    """An interval between two levels of noise is wide, and the levels themselves may tell more."""
    measure, sign = leader.row["measure"], section.entry.scale.sign
    own = {point.row["noise"]: point.row for point in section.curve(leader.label).measured}
    behind: dict[float, list[Standing]] = {}
    for rival in rivals:
        for _, row in section.curve(rival.label).measured:
            ours, near = own.get(row["noise"]), leader.least <= sign * row["noise"] <= leader.most
            if ours and near and ours[f"{measure}_high"] < row[f"{measure}_low"]:
                behind.setdefault(row["noise"], []).append(rival)
    if behind:
        level = max(behind, key=lambda level: len(behind[level]))
        yield (
            f"At {formatting.level(level)} itself, {_of([leader])} has a lower {measure.upper()} "
            f"than {_of(behind[level])}."
        )


def _noise(section: Section, field: Sequence[Standing]) -> Iterator[str]:
    """Of codecs with a result, the best first."""
    leader, target = field[0], formatting.target(field[0].row)
    rivals = [other for other in field[1:] if not leader.beats(other)]
    noise = formatting.in_sentence(section.entry.noise_label)
    where = f"{noise} {formatting.estimate(leader.row, 'threshold')}"
    if rivals:
        yield (
            f"No clear winner at {target}: the data cannot tell {_of([leader])} apart from "
            f"{_of(rivals)}."
        )
        yield "Their intervals overlap."
        yield from _even_so(section, leader, rivals)
    elif len(field) == 1:
        yield f"{_of(field)} meets {target} at {where}."
    else:
        yield f"{_of([leader])} has the best threshold at {target}: {where}."


def _further_down(field: Sequence[Standing]) -> Iterator[str]:
    pairs = itertools.combinations(field[1:], 2)
    if any(field[0].beats(b) and not (a.beats(b) or b.beats(a)) for a, b in pairs):
        yield "In the lower ranks, the data cannot tell apart codecs whose ranks overlap."


def _on_one_machine(section: Section) -> bool:
    return len(set(section.table["machine"]) - {""}) <= 1


def _speed_ends(standing: Standing) -> tuple[float, float]:
    speed, low, high = standing.speed
    if math.isnan(low + high):
        return speed / _UNKNOWN_SPREAD, speed * _UNKNOWN_SPREAD
    return low, high


def _cost(section: Section, field: Sequence[Standing]) -> Iterator[str]:
    """Each codec's speed is taken at its own threshold."""
    found = [standing for standing in field if standing.found]
    if not found or not _on_one_machine(section):
        return
    fastest = max(found, key=lambda standing: standing.speed[0])
    floor = _speed_ends(fastest)[0] / _DRIFT
    close = [other for other in found if other is not fastest and _speed_ends(other)[1] >= floor]
    speed = f"{formatting.amount(fastest.speed[0])} Mb/s"
    leader = "It" if all(map(field[0].beats, field[1:])) else _of(field[:1])
    if len(found) == 1:
        yield f"{leader if fastest is field[0] else _of(found)} decodes {speed} there."
    elif len(close) == len(found) - 1:
        yield f"The timings cannot tell their speeds apart, which reach {speed}."
    else:
        doubt = f", though the timings cannot tell it from {_of(close)}" if close else ""
        if field[0].found and field[0] is not fastest:
            yield f"{leader} decodes {formatting.amount(field[0].speed[0])} Mb/s there."
        among = "Of the codecs with a threshold, the" if len(found) < len(field) else "The"
        yield f"{among} fastest is {_of([fastest])}, at {speed}{doubt}."


def _at_a_shared_level(section: Section, field: Sequence[Standing]) -> Iterator[str]:
    """Curves that never cross the target can still be compared where they were all measured."""
    curves = [{p.row["noise"]: p.row for p in section.curve(s.label).measured} for s in field]
    levels = sorted(set.intersection(*map(set, curves)))

    def told_apart(level: float) -> int:
        pairs = itertools.permutations([curve[level] for curve in curves], 2)
        return sum(a["fer_high"] < b["fer_low"] for a, b in pairs)

    if levels:
        level = max(levels[:: -section.entry.scale.sign], key=told_apart)  # of equals, the noisiest
        best, *others = sorted((c[level] for c in curves), key=lambda r: (r["fer"], r["fer_high"]))
        rivals = [row["label"] for row in others if row["fer_low"] <= best["fer_high"]]
        where = f"At {formatting.at_noise(best)}"
        name, rate = formatting.names([best["label"]]), f"FER {formatting.rate(best, 'fer')}"
        if not others:
            yield f"{where}, {name} has {rate} {formatting.interval(best, 'fer')}".rstrip() + "."
        elif not any(row["fer"] for row in others):
            yield f"{where}, no codec had a frame error, so the data cannot tell them apart."
        elif rivals:
            yield (
                f"{where}, the data cannot tell {name} ({rate}) apart from "
                f"{formatting.names(rivals)}, because their intervals overlap."
            )
        else:
            yield f"{where}, {name} has the fewest frame errors: {rate}."
        rows = sorted([best, *others], key=lambda row: -row["decode_mbps"])
        ends = {row["label"]: formatting.amount(row["decode_mbps"]) for row in (rows[0], rows[-1])}
        speeds = (
            f"{formatting.names([label])} decodes {speed} Mb/s" for label, speed in ends.items()
        )
        if _on_one_machine(section):
            yield f"There {', and '.join(speeds)}."


def verdict(section: Section, field: Sequence[Standing]) -> list[str]:
    """Who wins, at what cost, and how sure that is. The first sentence is the main one."""
    measured = [standing for standing in field if standing.nearest]
    if not measured:
        return []
    known, target = (
        [standing for standing in field if standing.known],
        formatting.target(field[0].row),
    )
    if not any(standing.found for standing in field):
        return [
            *_at_a_shared_level(section, measured),
            f"No curve was seen to cross {target}. To find the thresholds, add noise levels or "
            "frames.",
        ]
    sentences = [*_noise(section, known), *_cost(section, known), *_further_down(known)]
    if unknown := [standing for standing in field if not standing.known]:
        sentences.append(f"That leaves out {_of(unknown)}, with no result at {target}.")
    return sentences


def slopes(section: Section) -> Iterator[tuple[Curve, formatting.Row, float | None, Slope | None]]:
    """Each tail's slope in theory and as measured."""
    for curve in section.curves:
        if pareto := section.pareto(curve):
            for result, row in curve.measured:
                theory = theory_slope(pareto, section.entry.channel, row["noise"])
                yield curve, row, theory, tail_slope(Work.of(result.measurement.counts))


def of_work(section: Section) -> str:
    """For a comparison that shows its decoders' work alone."""
    agreed = [
        fit.low <= theory <= fit.high for *_, theory, fit in slopes(section) if theory and fit
    ]
    if agreed:
        return (
            f"The slope in theory lies within the interval of the measured one for {sum(agreed)} "
            f"of the {len(agreed)} tails that had enough frames."
        )
    sentences = []
    for curve in section.curves[:_MOST_MEDIANS]:
        rows = [point.row for point in curve.measured if math.isfinite(point.row["work_median"])]
        ends = dict.fromkeys(
            f"{formatting.whole(row['work_median'])} at {formatting.level(row['noise'])}"
            for row in rows[:1] + rows[-1:]
        )
        if ends:
            name = formatting.names([curve.label])
            sentences.append(f"Median {curve.unit} per frame for {name}: {', and '.join(ends)}.")
    return " ".join(sentences)
