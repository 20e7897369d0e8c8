"""What a suite says about showing a comparison. It is stored, so that no file is needed later."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, Self

_USUAL_FIGURES = ("ber", "fer", "throughput", "tradeoff", "latency", "survival")


class PublishedPoint(NamedTuple):
    """Of a bound, the rates are upper bounds. None is what the source does not tell."""

    noise: float
    ber: float | None = None
    fer: float | None = None
    kind: Literal["measured", "extrapolated", "bound"] = "measured"
    frames: int | None = None
    frame_errors: int | None = None


class PublishedCurve(NamedTuple):
    label: str
    source: str
    points: tuple[PublishedPoint, ...]


class Pareto(NamedTuple):
    """What theory needs to know of a sequential decoder."""

    codec: str
    rate: float
    trees: int


@dataclass(frozen=True)
class ReportOptions:
    description: str = ""
    reference_fer: float | None = None
    figures: tuple[str, ...] | None = None  # None for the usual ones
    overview: bool = False
    published: tuple[PublishedCurve, ...] = ()
    pareto: tuple[Pareto, ...] = ()

    @property
    def shown(self) -> tuple[str, ...]:
        return _USUAL_FIGURES if self.figures is None else self.figures

    @classmethod
    def restore(cls, stored: Mapping[str, Any]) -> Self:
        """From its fields, as JSON gives them back."""
        published = (
            PublishedCurve(label, source, tuple(PublishedPoint(*point) for point in points))
            for label, source, points in stored["published"]
        )
        nested = {
            "figures": None if stored["figures"] is None else tuple(stored["figures"]),
            "published": tuple(published),
            "pareto": tuple(Pareto(*item) for item in stored["pareto"]),
        }
        return cls(**{**stored, **nested})

    def joined(self, other: "ReportOptions") -> "ReportOptions":
        """For a comparison that two runs share. Where only one can hold, the first does."""
        told = other.description in self.description
        return ReportOptions(
            self.description if told else f"{self.description} {other.description}".strip(),
            self.reference_fer or other.reference_fer,
            tuple(dict.fromkeys(self.shown + other.shown)),
            self.overview or other.overview,
            tuple(dict.fromkeys(self.published + other.published)),
            tuple(dict.fromkeys(self.pareto + other.pareto)),
        )
