"""The former home of what is now in `reconciliation`."""

from isofile.bop.records.reconciliation import summaries

__all__ = ["summaries"]
