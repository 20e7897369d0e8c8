"""Writes a report from stored results: index.html, the CSV files and the figures. Private.

`write.py` is the entry point. `comparisons.py` groups the points, `findings.py` and `cautions.py`
write the sentences, `charts/` says what each figure shows, `plotting/` draws it, and `page.py`
fills the templates.
"""

from fecbench.report.write import PAGE_NAME, Tables, write_report

__all__ = ["PAGE_NAME", "Tables", "write_report"]
