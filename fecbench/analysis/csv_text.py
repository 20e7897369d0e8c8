"""Writes a DataFrame as CSV text that is safe to open in a spreadsheet."""

import pandas as pd


def _escape_formula(cell: object) -> object:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    is_formula = isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{cell}" if is_formula else cell


def to_csv(table: pd.DataFrame) -> str:
    """Return the table as CSV whose lines end in a line feed."""
    text_columns = table.select_dtypes(exclude=["number", "bool"]).columns
    safe = table.assign(**{name: table[name].map(_escape_formula) for name in text_columns})
    # Python before 3.13 quotes a carriage return in a cell only if the lines end with one. So the
    # lines first end in "\r\n", which is then replaced outside the quotes.
    parts = safe.to_csv(index=False, lineterminator="\r\n").split('"')
    parts[::2] = [unquoted.replace("\r\n", "\n") for unquoted in parts[::2]]
    return '"'.join(parts)
