"""The grammar of dates, as people and systems write them. Each parser raises ValueError with the cause."""

import re
from datetime import date
from functools import lru_cache
from typing import Literal

from isofile.errors import quoted
from isofile.figures.dates import from_serial

DateOrder = Literal["mdy", "dmy", "ymd"]
ORDERS: dict[DateOrder, str] = {"mdy": "month first", "dmy": "day first", "ymd": "year first"}
DAYS_TO_1904 = 1462
"""How much later a day number falls in a workbook that counts from 1904."""

MONTHS = (
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
)
_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_CLOCK = r"[0-9]{1,2}:[0-9]{2}(?::[0-9]{2}(?:[.,:][0-9]+)?)?"
_DOTTED_CLOCK = r"[0-9]{2}\.[0-9]{2}\.[0-9]{2}(?:\.[0-9]+)?"
_HALF_DAY = r" ?[AaPp]\.?[Mm]\.?"
_ZONE = (
    r"(?: ?(?:Z|UTC|GMT|[A-Z]{1,4}T))?(?: ?[-+][0-9]{1,2}(?::?[0-9]{2})?)?(?: ?\[?[A-Za-z]+/[A-Za-z_/]+\]?| \(.*\))?"
)
TIME = (
    rf"([0-9]|st|nd|rd|th)(?:(?:,? +(?:at )?|[T:_])"
    rf"(?:(?:{_CLOCK}|{_DOTTED_CLOCK})(?:{_HALF_DAY})?|[0-9]{{1,2}}{_HALF_DAY}){_ZONE}"
    rf"|-{_DOTTED_CLOCK}|T[0-9]{{6}}(?:\.[0-9]+)?{_ZONE}$|Z$|[-+][0-9]{{2}}:[0-9]{{2}}$)"
)
"""The end of a date, as a group, and then a time of day or a zone. DuckDB reads this pattern as Python does."""
_FULL_YEAR_FIRST = re.compile(
    r"([0-9]{4})[-/.]([0-9]{1,2})[-/.]([0-9]{1,2})"
    r"|([0-9]{4})([0-9]{2})([0-9]{2})(?:[ T]?(?:[01][0-9]|2[0-3])(?:[0-5][0-9]){1,2})?(?:\.0+)?"
)
_NEEDS_ORDER = re.compile(r"([0-9]{1,2})([-/.])([0-9]{1,2})\2([0-9]{4}|[0-9]{1,2})")
_DAY_NUMBER = re.compile(r"[2-7][0-9]{4}(\.[0-9]+)?")
_OPEN = re.compile(r"open(?:[ -]ended)?|continuous|in force|until cancell?ed|none|infinity|2958465|[0/.-]+|[9/.-]{8,}")


@lru_cache(maxsize=16384)
def parse_date(text: str, order: DateOrder | None = None) -> date:
    """ISO, 9/30/2017, 30.09.2017, a month by name, or an Excel day number. A time and its zone never move the day.

    With no order, a date has the one that is usual for its spelling: the day first with points, and else the month.
    """
    day = _date_or_none(text, order)
    if day and not 1900 < day.year < 2200:
        raise ValueError(f"{quoted(text)} is not a date between 1901 and 2199")
    if day is None and order and any(_date_or_none(text, other) for other in ORDERS):
        raise ValueError(f"{quoted(text)} is not a date with the {ORDERS[order]}, as the column has them")
    if day is None:
        raise ValueError(f"{quoted(text)} is not a date such as 2017-09-30 or 9/30/2017")
    return day


def parse_lone_date(text: str) -> date:
    """A date in a config or on the command line, where no other date shows its order."""
    month_first, day_first = (_date_or_none(text, order) for order in ("mdy", "dmy"))
    if month_first and day_first and month_first != day_first and separator_of(text) == ".":
        raise ValueError(f"{quoted(text)} could have the month or the day first. Write {month_first} or {day_first}")
    return parse_date(text, "mdy" if month_first and separator_of(text) == "." else None)


def parse_end(text: str, order: DateOrder | None = None) -> date:
    """The end of a term. One that has no end, such as 9999-12-31 or 'open', gives `date.max`."""
    day = _date_or_none(text, order)
    if (day and day.year >= 2200) or _OPEN.fullmatch(_without_time(text).lower()):
        return date.max
    return parse_date(text, order)


def separator_of(text: str) -> str:
    """What parts the numbers of a date that needs an order, such as 3/1/2018. Any other text has none."""
    match = _NEEDS_ORDER.fullmatch(_without_time(text))
    return match[2] if match else ""


def is_day_number(text: str) -> bool:
    return bool(_DAY_NUMBER.fullmatch(text))


def month_named(word: str) -> int | None:
    """The number of a month, from three or more letters of its English name in lower case."""
    return next((at for at, name in enumerate(MONTHS, 1) if len(word) > 2 and name.startswith(word)), None)


@lru_cache(maxsize=16384)
def _without_time(text: str) -> str:
    return re.sub(TIME, r"\1", " ".join(text.split()), count=1)


def _date_or_none(text: str, order: DateOrder | None) -> date | None:
    text = _without_time(text)
    try:
        if match := _FULL_YEAR_FIRST.fullmatch(text):
            return date(*(int(part) for part in match.groups() if part))
        if match := _NEEDS_ORDER.fullmatch(text):
            parts = dict(zip(order or ("dmy" if match[2] == "." else "mdy"), match.group(1, 3, 4), strict=True))
            return date(_full_year(parts["y"]), int(parts["m"]), int(parts["d"]))
        if is_day_number(text):
            return from_serial(int(float(text)))
        return _worded(text, order)
    except ValueError:
        return None


def _full_year(digits: str) -> int:
    if len(digits) == 2:
        return int(digits) + (2000 if int(digits) < 50 else 1900)
    if len(digits) != 4:
        raise ValueError(digits)
    return int(digits)


def _worded(text: str, order: DateOrder | None) -> date | None:
    """30-Sep-17, 30SEP2017, 2017-Sep-30 or Saturday, September 30th, 2017."""
    words = re.findall(r"[a-z]+|[0-9]+|[^-,./ ]", re.sub(r"(?<=[0-9])(?:st|nd|rd|th)\b", "", text.lower()))
    if words and len(words[0]) > 2 and any(name.startswith(words[0]) for name in _WEEKDAYS):
        del words[0]
    numbers = [word for word in words if word.isdecimal()]
    month = next(filter(None, map(month_named, words[:2])), None)
    if month is None or len(words) != 3 or len(numbers) != 2:
        return None
    is_year_first = len(numbers[0]) == 4 or (order == "ymd" and words[0] == numbers[0] and len(numbers[1]) < 4)
    day, year = reversed(numbers) if is_year_first else numbers
    return date(_full_year(year), month, int(day))
