"""From stored results to index.html and results.csv. Private."""

from fecbench.report.page import PAGE_NAME, write_report

__all__ = ["PAGE_NAME", "write_report"]
