"""Reads other people's curves, for a report to draw behind its own. Private."""

from pathlib import Path

from fecbench._errors import InputError
from fecbench._files import as_text, read_bytes
from fecbench.published import aff3ct, spreadsheet
from fecbench.published.points import Axis
from fecbench.results.briefs import PublishedCurve

__all__ = ["Axis", "read_published"]

_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def read_published(path: Path, axis: Axis) -> list[PublishedCurve]:
    """The curves in a file, whose format is told by its contents."""
    data = read_bytes(path)
    if data.startswith(_WORKBOOKS):
        raise InputError(f"{path} is a workbook or an archive; save the sheet as CSV")
    text = as_text(data, path)
    read = aff3ct.read if aff3ct.recognises(text) else spreadsheet.read
    try:
        curves = read(text, path, axis)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    if not curves:
        raise InputError(f"{path} holds no error rates for {axis.channel}; name a file that does")
    return curves
