"""What the report and the PDF say and draw for this review."""

from isofile.cpp.charts import charts
from isofile.engine.documents import Documents

DOCUMENTS = Documents(charts)
