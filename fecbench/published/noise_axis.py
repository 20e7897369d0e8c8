"""Matches a file to a comparison: finds its noise column, and checks its channel and its points."""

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
_BSC_HEADINGS = ["flip", "flipprobability", "crossover", "crossoverprobability"]
_BEC_HEADINGS = ["erasure", "erasures", "erasureprobability", "erasurerate"]
_SNR_HEADINGS = {"ebn0": ["ebn0", "ebno"], "esn0": ["esn0", "esno"]}
_DELETION_HEADINGS = ["deletion", "deletions", "deletionprobability", "pd"]
_PACKET_HEADINGS = ["loss", "packetloss", "lossrate", "lossprobability"]
# The headings that can mean each built-in channel's noise, the most specific first. The label of
# the comparison's own axis is tried before these, which tells Eb/N0 from Es/N0.
_HEADINGS = {
    **{name: [*_BSC_HEADINGS, "noise", *_PROBABILITY] for name in ("bsc", "burst")},
    "bec": [*_BEC_HEADINGS, "noise", *_PROBABILITY],
    **{name: ["noise", "snr"] for name in ("awgn", "rayleigh")},
    "deletion": [*_DELETION_HEADINGS, "noise", *_PROBABILITY],
    "packets": [*_PACKET_HEADINGS, "noise", *_PROBABILITY],
}
NOISE_HEADINGS = list(dict.fromkeys(itertools.chain(*_HEADINGS.values(), *_SNR_HEADINGS.values())))


def alphanumeric(heading: str) -> str:
    """Return only the letters and digits, in lower case, without a final "dB" or "in dB"."""
    return re.sub(r"[\W_]", "", heading.lower()).removesuffix("indb").removesuffix("db")


def _channel_name(spec: str) -> str:
    return spec.partition(":")[0].strip().lower()


class NoiseAxis(NamedTuple):
    """The noise axis of the comparison to which the curves are added."""

    channel: str  # the channel's spec
    label: str  # `Channel.noise_label`
    ends: tuple[float, float]  # `Channel.noise_range`

    def is_other_than(self, channel: str) -> bool:
        """Return whether the comparison's channel is built in, and is not the one named."""
        return _channel_name(self.channel) in _HEADINGS and _channel_name(
            self.channel
        ) != _channel_name(channel)

    def column(self, headings: Sequence[str]) -> int:
        """Return the index of the heading that names this noise, or raise an `InputError`."""
        keys = list(map(alphanumeric, headings))
        own, fitting = (
            alphanumeric(self.label),
            _HEADINGS.get(_channel_name(self.channel), NOISE_HEADINGS),
        )
        for name in [*_SNR_HEADINGS.get(own, [own]), *fitting]:
            if name in keys:
                return keys.index(name)
        given = next((h for h in headings if alphanumeric(h) in NOISE_HEADINGS), headings[0])
        raise InputError(
            f"its noise is {given.strip()}, and the comparison's is {self.label}; "
            "move it to a comparison on its own channel"
        )


def check_channel(channel: str | None, axis: NoiseAxis, *, only_known: bool = False) -> None:
    """Refuse a file that says it is of another channel.

    Args:
        channel: The channel that the file names, if any.
        axis: The comparison's axis.
        only_known: Whether to accept a name that is not that of a built-in channel.
    """
    if (
        channel
        and axis.is_other_than(channel)
        and (_channel_name(channel) in _HEADINGS or not only_known)
    ):
        raise InputError(
            f"its channel is {channel}, and the comparison's is {axis.channel}; "
            "move it to a comparison on its own channel"
        )


def checked(point: PublishedPoint, axis: NoiseAxis) -> PublishedPoint:
    """Validate a point. One with no errors becomes an upper bound, whatever rate it gives."""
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
