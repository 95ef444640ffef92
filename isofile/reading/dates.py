"""Dates as people and systems write them. The parser raises ValueError with the cause."""

import re
from datetime import date, datetime
from functools import lru_cache
from typing import Literal

from isofile.errors import quoted
from isofile.figures.dates import from_serial

DateOrder = Literal["mdy", "dmy"]

_MIDNIGHT = re.compile(r"[T ]+(?:0?0:00(?::00(?:\.0+)?)?|12:00(?::00)? ?AM)(?:Z|\+00:00)?$", re.IGNORECASE)
_YEAR_FIRST = re.compile(r"([0-9]{4})[-/.]([0-9]{1,2})[-/.]([0-9]{1,2})|([0-9]{4})([0-9]{2})([0-9]{2})")
YEAR_LAST = re.compile(r"([0-9]{1,2})([-/.])([0-9]{1,2})\2([0-9]{4}|[0-9]{2})\b")
_WORDED = ("%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y", "%d %b %y", "%d%b%Y")


@lru_cache(maxsize=4096)
def parse_date(text: str, order: DateOrder = "mdy") -> date:
    """ISO, 9/30/2017, 30.09.2017, a month by name, or an Excel day number."""
    day = _date_or_none(_MIDNIGHT.sub("", text), order)
    if day and not 1900 < day.year < 2200:
        raise ValueError(f"{quoted(text)} is not a date between 1901 and 2199")
    if day is None:
        raise ValueError(f"{quoted(text)} is not a date such as 2017-09-30 or 9/30/2017")
    return day


def _date_or_none(text: str, order: DateOrder) -> date | None:
    try:
        if match := _YEAR_FIRST.fullmatch(text):
            return date(*(int(part) for part in match.groups() if part))
        if match := YEAR_LAST.fullmatch(text):
            month, day, year = int(match[1]), int(match[3]), int(match[4])
            if order == "dmy" or match[2] == ".":
                month, day = day, month
            return date(year if len(match[4]) == 4 else year + (2000 if year < 50 else 1900), month, day)
    except ValueError:
        return None
    if re.fullmatch(r"[2-7][0-9]{4}(\.0+)?", text):
        return from_serial(float(text))
    words = " ".join(re.split(r"[-,./ ]+", text)).replace("Sept ", "Sep ")
    for pattern in _WORDED:
        try:
            return datetime.strptime(words, pattern).date()
        except ValueError:
            continue
    return None
