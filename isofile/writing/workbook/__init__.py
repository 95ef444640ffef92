"""A run as one workbook, with live formulas."""
