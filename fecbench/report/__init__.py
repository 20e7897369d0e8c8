"""From stored results to index.html and the CSV files. Private."""

from fecbench.report.write import PAGE_NAME, Tables, write_report

__all__ = ["PAGE_NAME", "Tables", "write_report"]
