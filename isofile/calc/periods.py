"""Recognises the labels of time periods, so that rows in the wrong order or with gaps are not taken as they come."""

import re
from contextlib import suppress
from datetime import datetime

from isofile.figures.dates import months_between
from isofile.reading.values import parse_date, parse_year

_QUARTER = re.compile(r"(?:(\d{4})[ -]?Q([1-4])|Q?([1-4])Q?[ -](\d{4})|([1-4])Q(\d{4}))", re.IGNORECASE)
_START = datetime(2000, 1, 1).date()


def month_of(label: str) -> float | None:
    """A label's place in time, in months: 2017, 2017Q3, Sep-17, 2017-09 or a date."""
    if quarter := _QUARTER.fullmatch(label):
        number, year = sorted(int(part) for part in quarter.groups() if part)
        return 12 * (year - 2000) + 3 * number
    with suppress(ValueError):
        return months_between(_START, parse_date(label))
    for pattern in ("%b-%y", "%b %y", "%b-%Y", "%b %Y", "%B %Y", "%Y-%m", "%m/%Y"):
        with suppress(ValueError):
            return months_between(_START, datetime.strptime(label, pattern).date())
    with suppress(ValueError):
        return 12 * (parse_year(label) - 2000)
    return None


def months_of(labels: list[str]) -> list[float] | None:
    months = [month for label in labels if (month := month_of(label)) is not None]
    return months if len(months) == len(labels) else None
