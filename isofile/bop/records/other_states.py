"""The former home of what is now in `premiums`."""

from isofile.bop.records.premiums import other_loss_costs

__all__ = ["other_loss_costs"]
