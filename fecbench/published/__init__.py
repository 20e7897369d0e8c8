"""Reads published curves from AFF3CT output or a text table, for a report to draw. Private."""

from pathlib import Path

from fecbench._errors import InputError
from fecbench._files import as_text, read_bytes
from fecbench.published import aff3ct, csv_table
from fecbench.published.noise_axis import NoiseAxis
from fecbench.published.tables import Names
from fecbench.results.report_options import PublishedCurve

__all__ = ["NoiseAxis", "read_published"]

_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_MAX_BYTES = 1 << 25
_MAX_LINES = 500_000


def read_published(
    path: Path, axis: NoiseAxis, columns: Names | None = None, rows: Names | None = None
) -> list[PublishedCurve]:
    """Return the curves in a file, whose format is detected from its contents.

    Args:
        path: The file.
        axis: The channel and the noise of the comparison that the curves are for.
        columns: What the columns of a table hold, in place of its own headings.
        rows: The same, for a table with a column for each point.

    Raises:
        InputError: If the file cannot be read unambiguously, or has no curve for this channel.
    """
    data = read_bytes(path, max_bytes=_MAX_BYTES, max_lines=_MAX_LINES)
    if data.startswith(_WORKBOOKS):
        raise InputError(f"{path} is a workbook or an archive; save the sheet as CSV")
    if data.startswith(b"MATLAB") and b"\0" in data:
        raise InputError(f"{path} is a MAT-file; save the curve as CSV with writetable")
    text = as_text(data, path)
    try:
        if aff3ct.recognises(text) and not (columns or rows):
            curves = aff3ct.read(text, path, axis)
        else:
            curves = csv_table.read(text, path, axis, columns, rows)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    if not curves:
        raise InputError(f"{path} holds no error rates for {axis.channel}; name a file that does")
    return curves
