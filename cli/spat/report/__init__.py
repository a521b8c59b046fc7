"""The report: one HTML page that carries its own data and chart library."""

from spat.report.page import write_report

__all__ = ["write_report"]
