"""What a check of the records found. Table R5 lists it, and a run warns of what could move the indication."""

from typing import NamedTuple

from isofile.figures.formats import WHOLE

CHECKS = {
    "dates": "Dates covered",
    "thin_months": "Empty or thin months",
    "no_exposure": "Losses without exposure",
    "repeated_rows": "Repeated rows",
    "shape": "How the rows are read",
    "left_out": "Left out",
    "monthly": "Against the long-term history",
    "control_totals": "Control totals",
    "unread_columns": "Columns not read",
}


class Finding(NamedTuple):
    check: str
    text: str
    """A sentence or two, to follow the file's name."""
    records: int | None = None
    amount: float | None = None
    is_warning: bool = True


def dollars(amount: float) -> str:
    return WHOLE.shown(amount)
