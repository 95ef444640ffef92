"""Circulars: text, PDF and workbook each become lines, and one matcher reads every review's tables from them."""
