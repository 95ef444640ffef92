"""Charts as shapes, which the report and the PDF both show."""
