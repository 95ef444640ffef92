"""Makes a filing from a workbook that isofile wrote and a user has edited."""
