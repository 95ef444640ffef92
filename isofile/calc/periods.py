"""Recognises the labels of time periods, so that rows in the wrong order or with gaps are not taken as they come."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import date, datetime
from itertools import pairwise
from typing import NamedTuple

from isofile.figures.dates import months_between
from isofile.reading.dates import parse_date

_START = date(2000, 1, 1)
_QUARTERS = (r"(?P<y>(?:19|20)\d\d)[ -]?Q?(?P<q>[1-4])", r"(?:Q(?P<q>[1-4])|(?P<r>[1-4])Q?)[ -]?(?P<y>(?:19|20)?\d\d)")
_MONTHS = ("%b-%y", "%b %y", "%b-%Y", "%b %Y", "%B %Y", "%Y-%m", "%Y %m", "%Y %b", "%Y %B", "%m/%Y")


def _year(label: str) -> float:
    match = re.fullmatch(r"(?:[ACFP]Y ?)?((?:19|20)\d\d)(?:[-/](?:\d\d)?(\d\d))?", label)
    if not match or (match[2] and int(match[2]) != (int(match[1]) + 1) % 100):
        raise ValueError(label)
    return 12 * (int(match[1]) - 2000)


def _quarter(label: str) -> float:
    match = re.fullmatch(_QUARTERS[0], label, re.I) or (
        "q" in label.lower() and re.fullmatch(_QUARTERS[1], label, re.I)
    )
    if not match:
        raise ValueError(label)
    year = int(match["y"]) if len(match["y"]) == 4 else datetime.strptime(match["y"], "%y").year
    return 12 * (year - 2000) + 3 * int(match["q"] or match["r"])


def _month(label: str) -> float:
    for pattern in ("%Y%m",) if len(label) == 6 and label.isdigit() else _MONTHS:
        with suppress(ValueError):
            return months_between(_START, datetime.strptime(label, pattern).date())
    raise ValueError(label)


def _day(label: str) -> float:
    return months_between(_START, parse_date(label))


def _day_first(label: str) -> float:
    return months_between(_START, parse_date(label, "dmy"))


def _count(label: str) -> float:
    return int(label)


class Periods(NamedTuple):
    places: list[float | None]
    """Each label's place in time. None for one that is not a period like the others."""
    are_months: bool
    """Otherwise they are only numbered."""

    @property
    def known(self) -> list[float]:
        return [place for place in self.places if place is not None]


def _read(reader: Callable[[str], float], labels: Sequence[str]) -> Periods:
    places: list[float | None] = [None] * len(labels)
    for at, label in enumerate(labels):
        with suppress(ValueError):
            places[at] = reader(label.rstrip("*#† "))
    return Periods(places, reader is not _count)


def periods_of(labels: Sequence[str]) -> Periods | None:
    """The reading that fits most labels, and most evenly: 2011-12 may be a month or a fiscal year."""

    def fit(periods: Periods) -> tuple[int, bool]:
        steps = {later - earlier for earlier, later in pairwise(sorted(periods.known))}
        return len(periods.known), periods.are_months and len(steps) == 1 and 0 not in steps

    best = max((_read(each, labels) for each in (_year, _quarter, _month, _day, _day_first, _count)), key=fit)
    return best if 2 * len(best.known) >= len(labels) else None
