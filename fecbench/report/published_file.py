"""published.csv: other people's curves as they were read, so that a user can check the reading."""

import contextlib
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path

import pandas as pd

from fecbench.analysis.point_table import to_csv
from fecbench.report.comparisons import Section

_NAME = "published.csv"
COLUMNS = ["curve", "noise", "ber", "fer", "kind", "frames", "frame_errors", "source"]
COLUMNS += ["section", "channel", "noise_label"]


def _table(sections: Sequence[Section]) -> pd.DataFrame:
    rows = [
        point._asdict()
        | {"curve": curve.label, "source": curve.source, "section": section.number}
        | {"channel": section.entry.channel, "noise_label": section.entry.noise_label}
        for section in sections
        for curve in section.brief.published
        for point in curve.points
    ]
    return pd.DataFrame(rows, columns=COLUMNS).astype({"frames": "Int64", "frame_errors": "Int64"})


def _is_users_own(path: Path) -> bool:
    """Tell whether a file of this name is there that no report wrote: it may be a suite's input."""
    header = f"{','.join(COLUMNS)}\n".encode()
    try:
        with path.open("rb") as file:
            return file.read(len(header)) != header
    except OSError:
        return False


def write_published(
    sections: Sequence[Section], folder: Path, write: Callable[[str, bytes], None]
) -> None:
    """Write the file if there are published curves, and else remove that of an earlier report."""
    table, path = _table(sections), folder / _NAME
    if _is_users_own(path):
        if len(table):
            warnings.warn(
                f"{path} is your own file, so the curves as read are not written there; "
                "rename it to get them",
                stacklevel=1,
            )
    elif len(table):
        write(_NAME, to_csv(table).encode())
    else:
        with contextlib.suppress(OSError):
            path.unlink()
