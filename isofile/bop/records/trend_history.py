"""The former home of what is now in `loss_history`."""

from isofile.bop.records.loss_history import record_histories

__all__ = ["record_histories"]
