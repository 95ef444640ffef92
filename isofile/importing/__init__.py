"""Makes a filing from a circular, or from a workbook that isofile wrote."""
