"""The former home of what is now in `codes`."""

from isofile.bop.records.codes import plain

__all__ = ["plain"]
