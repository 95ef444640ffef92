"""What the report and the PDF say and draw for this review."""

from isofile.bop.charts import charts
from isofile.engine.documents import Documents

DOCUMENTS = Documents(charts)
