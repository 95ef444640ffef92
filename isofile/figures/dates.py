"""Dates as spreadsheet day numbers, and periods in months."""

from datetime import date, timedelta

_DAY_ZERO = date(1899, 12, 30)


def to_serial(day: date) -> float:
    return float((day - _DAY_ZERO).days)


def from_serial(serial: float) -> date:
    return _DAY_ZERO + timedelta(days=int(serial))


def months_between(start: date, end: date) -> float:
    """To the nearest half month, so that a month's last day and the next one's first are the same moment."""

    def position(day: date) -> float:
        return 12 * day.year + day.month + round((day.day - 1) / 15) / 2

    return position(end) - position(start)


def month_end(day: date, months_on: int = 0) -> date:
    year, month = divmod(12 * day.year + day.month - 1 + months_on, 12)
    return date(year, 12, 31) if month == 11 else date(year, month + 2, 1) - timedelta(days=1)


def months_later(day: date, months: float) -> date:
    """The first or the fifteenth of a month, whichever is nearer. Months below zero go back."""
    new_year = date(day.year, 1, 1)
    whole, half = divmod(round(2 * (months_between(new_year, day) + months)), 2)
    return month_end(new_year, whole).replace(day=15 if half else 1)


def is_quarter_end(day: date) -> bool:
    return day.month % 3 == 0 and day == month_end(day)


def a_year_on(day: date) -> date:
    """The same day a year later. A month's last day stays its last day."""
    end = month_end(day, 12)
    return end if day == month_end(day) else end.replace(day=min(day.day, end.day))
