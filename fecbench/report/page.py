"""Puts the page together."""

import base64
import math
import re
from collections.abc import Callable, Sequence
from pathlib import Path

import jinja2
from markupsafe import Markup, escape

from fecbench.analysis import formatting
from fecbench.analysis.ranking import Standing, ranks
from fecbench.report import cautions, findings
from fecbench.report.comparisons import Section
from fecbench.report.figures import Gallery
from fecbench.report.plotting.axes import padded
from fecbench.report.plotting.styles import swatch
from fecbench.results.records import Run

_TEMPLATES = jinja2.Environment(
    loader=jinja2.FileSystemLoader(Path(__file__).parent / "templates"),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)


def _whole_options(text: str) -> Markup:
    """A browser would break a line after any hyphen of an option."""
    escaped = str(escape(text))
    return Markup(re.sub(r"(?<!\S)--[\w-]{1,30}", r'<span class="whole">\g<0></span>', escaped))


def _ruler(field: Sequence[Standing], sign: int) -> Callable[[float], str]:
    """Where a level of noise lies in the strip beside the standings: further right is noisier."""
    ends = [end for standing in field for end in (standing.least, standing.most)]
    ends += [sign * s.row["shannon_limit"] for s in field if s.known and s.row["k"] != s.row["n"]]
    low, high = padded(ends) if any(map(math.isfinite, ends)) else (0, 1)
    return lambda level: f"{min(max((sign * level - low) / (high - low), 0), 1):.1%}"


def _is_about_errors(section: Section) -> bool:
    """One that draws only its decoders' work has no place among the findings."""
    figures = section.brief.shown
    return not figures or bool(set(figures) - {"survival", "histogram", "exponents"})


_TEMPLATES.filters |= {"whole_options": _whole_options, "count": "{:,}".format}
_TEMPLATES.globals |= {
    "formatting": formatting,
    "cautions": cautions,
    "findings": findings,
    "finite": math.isfinite,
    "swatch": swatch,
    "ranks": ranks,
    "ruler": _ruler,
    "is_about_errors": _is_about_errors,
}
# Compiled now, and not in the moments after Ctrl-C.
_COMPILED = {name: _TEMPLATES.get_template(name) for name in _TEMPLATES.list_templates()}


def render(runs: Sequence[Run], sections: Sequence[Section], gallery: Gallery, csv: bytes) -> str:
    def distinct(column: str) -> list[str]:
        return list(dict.fromkeys(text for s in sections for text in s.table[column] if text))

    # A point that several comparisons show was measured once.
    points = [point for section in sections for curve in section.curves for point in curve.points]
    frames = {point.result.entry.key: point.row["frames"] for point in points}
    return _COMPILED["page.html"].render(
        title=" and ".join(dict.fromkeys(run.title for run in runs)),
        descriptions=dict.fromkeys(run.description for run in runs if run.description),
        started=max(run.started for run in runs),
        runs=runs,
        sections=sections,
        gallery=gallery,
        machines=distinct("machine"),
        software=distinct("software"),
        frames=sum(frames.values()),
        csv=base64.b64encode(csv).decode(),
    )
