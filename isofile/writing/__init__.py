"""Writes a run as CSV, on the console, as a workbook and as a report. It calculates nothing."""
