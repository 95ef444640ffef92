"""Reads .xlsx, .xlsb, .xls and .ods files. Other packages use `workbook.Workbook`."""
