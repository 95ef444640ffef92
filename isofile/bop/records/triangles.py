"""The former home of what is now in `loss_history`."""

from isofile.bop.records.loss_history import HistoryTable as Built
from isofile.bop.records.loss_history import record_triangles

__all__ = ["Built", "record_triangles"]
