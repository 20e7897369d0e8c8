"""What the formats share: finding the column of noise, and making a point of a row."""

import itertools
import re
from collections.abc import Sequence
from typing import NamedTuple

from fecbench._errors import InputError
from fecbench.analysis.intervals import error_rate
from fecbench.results.records import Counts
from fecbench.results.report_options import PublishedPoint

_PROBABILITY = ["p", "ep", "pe", "eps", "epsilon", "\N{GREEK SMALL LETTER EPSILON}", "probability"]
_PROBABILITY += ["errorprobability", "channelerrorrate", "channelber", "rawber", "inputber"]
_FLIPS = ["flip", "flipprobability", "crossover", "crossoverprobability"]
_ERASURES = ["erasure", "erasures", "erasureprobability", "erasurerate"]
_RATIOS = {"ebn0": ["ebn0", "ebno"], "esn0": ["esn0", "esno"]}
_DELETIONS = ["deletion", "deletions", "deletionprobability", "pd"]
_LOSSES = ["loss", "packetloss", "lossrate", "lossprobability"]
# The headings that can mean each built-in channel's noise, the surest first. That of its own axis
# always can, which tells Eb/N0 from Es/N0.
_HEADINGS = {
    **{name: [*_FLIPS, "noise", *_PROBABILITY] for name in ("bsc", "burst")},
    "bec": [*_ERASURES, "noise", *_PROBABILITY],
    **{name: ["noise", "snr"] for name in ("awgn", "rayleigh")},
    "deletion": [*_DELETIONS, "noise", *_PROBABILITY],
    "packets": [*_LOSSES, "noise", *_PROBABILITY],
}
NOISE_HEADINGS = list(dict.fromkeys(itertools.chain(*_HEADINGS.values(), *_RATIOS.values())))


def fold(heading: str) -> str:
    """Letters and digits alone, in lower case, without a unit of decibels."""
    return re.sub(r"[\W_]", "", heading.lower()).removesuffix("indb").removesuffix("db")


def _name(spec: str) -> str:
    return spec.partition(":")[0].strip().lower()


class Axis(NamedTuple):
    """The noise of the comparison that the curves are to join."""

    channel: str  # as results name it
    label: str
    ends: tuple[float, float]

    def is_other_than(self, channel: str) -> bool:
        """Only the built-in channels are known well enough to refuse a file for."""
        return _name(self.channel) in _HEADINGS and _name(self.channel) != _name(channel)

    def column(self, headings: Sequence[str]) -> int:
        """Which of a file's columns holds this noise. One at least holds some kind of noise."""
        folded = list(map(fold, headings))
        own, fitting = fold(self.label), _HEADINGS.get(_name(self.channel), NOISE_HEADINGS)
        for name in [*_RATIOS.get(own, [own]), *fitting]:
            if name in folded:
                return folded.index(name)
        given = next((h for h in headings if fold(h) in NOISE_HEADINGS), headings[0])
        raise InputError(
            f"its noise is {given.strip()}, and the comparison's is {self.label}; "
            "move it to a comparison on its own channel"
        )


def check_channel(channel: str | None, axis: Axis, *, only_known: bool = False) -> None:
    """Refuse a file that says it is of another channel.

    Args:
        only_known: Whether to pass a name that is not that of a built-in channel.
    """
    if channel and axis.is_other_than(channel) and (_name(channel) in _HEADINGS or not only_known):
        raise InputError(
            f"its channel is {channel}, and the comparison's is {axis.channel}; "
            "move it to a comparison on its own channel"
        )


def checked(point: PublishedPoint, axis: Axis) -> PublishedPoint:
    """The point as it may be drawn: no errors seen is a bound, whatever rate was printed."""
    low, high = sorted(axis.ends)
    if axis.channel == "bsc":  # its range ends at 1/2, beyond which it is a mirror image
        high = 1
    if not low <= point.noise <= high:
        raise InputError(f"{axis.label} must be from {low} to {high}, not {point.noise:g}")
    for name, rate in {"BER": point.ber, "FER": point.fer}.items():
        if rate is not None and not 0 <= rate <= 1:
            raise InputError(f"a {name} must be from 0 to 1, not {rate:g}")
    frames, errors = point.frames, point.frame_errors
    if frames is not None and errors is not None and errors > frames:
        raise InputError(f"{errors} frame errors are more than the {frames} frames; check both")
    if errors == 0 or not (errors or point.ber or point.fer):
        bound = error_rate(Counts(frames=frames), "fer").high if frames else None
        return PublishedPoint(point.noise, bound, bound, "bound", frames, 0)
    counted = None
    if errors and frames:
        counted = error_rate(Counts(frames=frames, frame_errors=errors), "fer").value
    return point._replace(ber=point.ber or None, fer=point.fer or counted)
